#include "plait/toolkit/text/binary_formats.hpp"

#include <algorithm>
#include <array>

namespace plait {
namespace {

using namespace std::string_view_literals;

struct Signature {
  std::string_view mark;
  std::string_view format;
  std::string_view advice;
  std::size_t offset = 0;
};

constexpr std::string_view export_it = "Export the table as CSV";
constexpr std::string_view unpack_it = "Unpack it first";
constexpr std::string_view save_sheet = "Save the sheet as .xlsx or CSV";
constexpr std::string_view from_r = "Load it in R, and write the table with write.csv";
constexpr std::string_view from_python = "Load it in Python, and write the table as CSV";
constexpr std::string_view from_picture = "Find the table as CSV, or copy it into a spreadsheet";
constexpr Signature stata = {"<stata_dta>", "a Stata file",
                             "Export it as CSV, with Stata's `export delimited`"};
constexpr std::string_view zip_mark = "PK\x03\x04";

constexpr auto signatures = std::to_array<Signature>(
    {stata,
     {"\xC2\xEA\x81\x60\xB3\x14\x11\xCF", "a SAS data set", export_it, 12},
     {"HEADER RECORD*******", "a SAS transport file", export_it},
     {"$FL2", "an SPSS file", export_it},
     {"$FL3", "an SPSS file", export_it},
     {"New MicroTSP Workfile", "an EViews workfile", export_it},
     {"MATLAB ", "a MATLAB file", export_it},
     {"X\n\0\0\0"sv, "an R object (.rds)", from_r},
     {"RDX2\n", "an R workspace (.RData)", from_r},
     {"RDX3\n", "an R workspace (.RData)", from_r},
     {"\x93NUMPY", "a NumPy array", from_python},
     {"\x80\x02", "a Python pickle", from_python},
     {"\x80\x03", "a Python pickle", from_python},
     {"\x80\x04", "a Python pickle", from_python},
     {"\x80\x05", "a Python pickle", from_python},
     {"PAR1", "a Parquet file", export_it},
     {"ARROW1", "an Arrow or Feather file", export_it},
     {"FEA1", "a Feather file", export_it},
     {"ORC", "an ORC file", export_it},
     {"Obj\x01", "an Avro file", export_it},
     {"\x89HDF", "an HDF5 or netCDF-4 file", export_it},
     {"\x0E\x03\x13\x01", "an HDF4 file", export_it},
     {"CDF\x01", "a netCDF file", export_it},
     {"CDF\x02", "a netCDF file", export_it},
     {"CDF\x05", "a netCDF file", export_it},
     {"GRIB", "a GRIB file", export_it},
     {"SQLite format 3", "an SQLite database", export_it},
     {"DUCK", "a DuckDB database", export_it, 8},
     {"Standard Jet DB", "an Access database", export_it, 4},
     {"Standard ACE DB", "an Access database", export_it, 4},
     {"\xD0\xCF\x11\xE0", "a spreadsheet in Excel's old format, or with a password", save_sheet},
     {"%PDF-", "a PDF document", from_picture},
     {"\x89PNG", "a PNG image", from_picture},
     {"\xFF\xD8\xFF", "a JPEG image", from_picture},
     {"\x1F\x8B", "compressed with gzip", unpack_it},
     {"\x1F\x9D", "compressed with Unix's compress", unpack_it},
     {"BZh", "compressed with bzip2", unpack_it},
     {"\xFD\x37zXZ", "compressed with xz", unpack_it},
     {"\x28\xB5\x2F\xFD", "compressed with Zstandard", unpack_it},
     {"\x04\x22\x4D\x18", "compressed with LZ4", unpack_it},
     {"7z\xBC\xAF", "a 7-Zip archive", unpack_it},
     {"Rar!\x1A", "a RAR archive", unpack_it},
     {"ustar", "a tar archive", unpack_it, 257}});

/// A zip archive stores the names of its members as they are, so these marks may be anywhere.
constexpr auto zip_members = std::to_array<Signature>(
    {{"xl/workbook.bin", "a binary Excel workbook (.xlsb)", save_sheet},
     {"xl/workbook", "an Excel workbook", "Save the sheet as CSV"},
     {"opendocument.spreadsheet", "an OpenDocument spreadsheet (.ods)", save_sheet},
     {"Index/Document.iwa", "a document of Apple's Numbers", save_sheet},
     {"word/document.xml", "a Word document", from_picture},
     {".npy", "an archive of NumPy arrays", from_python},
     {zip_mark, "a zip archive", unpack_it}});

/// Before Stata 13, a file began with its version, its byte order and a 1.
bool is_early_stata(std::string_view bytes) {
  return bytes.size() > 3 && bytes[0] >= 102 && bytes[0] <= 115 &&
         (bytes[1] == 1 || bytes[1] == 2) && bytes[2] == 1;
}

bool is_control_byte(char byte) {
  return static_cast<unsigned char>(byte) < ' ' && (byte < '\t' || byte > '\r');
}

const Signature* find_signature(std::string_view bytes) {
  if (is_early_stata(bytes)) return &stata;
  if (bytes.starts_with(zip_mark)) {
    return &*std::ranges::find_if(zip_members, [&](const Signature& each) {
      return bytes.find(each.mark) != std::string_view::npos;
    });
  }
  for (const Signature& each : signatures) {
    if (bytes.size() < each.offset || !bytes.substr(each.offset).starts_with(each.mark)) continue;
    // The name of a column may start as a mark does. A PDF may be all text.
    if (each.mark == "%PDF-" || std::ranges::any_of(bytes, is_control_byte)) return &each;
  }
  return nullptr;
}

}  // namespace

std::string describe_binary(std::string_view bytes) {
  const Signature* const found = find_signature(bytes);
  if (found == nullptr) return "";
  return std::string(found->format).append(". ").append(found->advice).append(".");
}

}  // namespace plait
