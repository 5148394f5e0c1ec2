#include "tests/support/reading.hpp"

namespace plait::test {

TEST_CASE("a binary file is named by its format, also inside gzip") {
  using std::string_literals::operator""s;
  refuses("<stata_dta><header><release>118</release>\0"s, {"my.csv is a Stata file", "as CSV"});
  refuses("r\2\1\0\2\0\3\0"s, {"a Stata file"});
  refuses("$FL2@(#) SPSS DATA FILE \2\0"s, {"an SPSS file"});
  refuses(std::string(12, '\0') + "\xC2\xEA\x81\x60\xB3\x14\x11\xCF", {"a SAS data set"});
  refuses("PAR1\x15\4\x15", {"a Parquet file"});
  refuses("\x89HDF\r\n\x1A\n", {"an HDF5 or netCDF-4 file"});
  refuses("%PDF-1.4\n1 0 obj\n", {"a PDF document"});
  refuses("\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1", {"Excel's old format", ".xlsx or CSV"});
  refuses("t,y\n\0\0\1"s, {"is not text", "save it as UTF-8", "export its table as CSV"});
  const auto made_by = [](const char* commands) {
    const Sandbox::Result result = Sandbox().shell(commands);
    REQUIRE_MESSAGE(result.status == 0, result.err);
    return result.out;
  };
  refuses(made_by(R"(printf 'X\n\0\0\0\3' | gzip)"), {"an R object", "write.csv"});
  refuses(made_by("echo 1 > y.csv && tar czf - y.csv"), {"a tar archive. Unpack it"});
  refuses(made_by("echo 1 > y.csv && cmake -E tar cf y.zip --format=zip y.csv && cat y.zip"),
          {"my.csv is a zip archive. Unpack it"});
  refuses(made_by("mkdir xl && echo 1 > xl/workbook.bin && "
                  "cmake -E tar cf y.zip --format=zip xl && cat y.zip"),
          {".xlsb", "Save the sheet as .xlsx"});
}

TEST_CASE("a column whose name starts as a binary format does is read") {
  for (const std::string name : {"PAR1", "ORCA", "GRIB", "BZh", "MATLAB users", "$FL2"})
    CHECK(read_bytes(name + ",t\r\n5,1\r\n6,2\r\n").columns == Words{name});
}

}  // namespace plait::test
