#include "tests/fuzz/data_files.hpp"

#include <unistd.h>
#include <zip.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>
#include <nlohmann/json.hpp>
#include <numeric>

#include "framework/data/series.hpp"
#include "framework/job/job_file.hpp"
#include "framework/job/readers_of.hpp"
#include "framework/support/encoding.hpp"
#include "plait/toolkit/text/labelled_values.hpp"

namespace plait::test {
namespace {

/// Parts that the input lacks are empty, and the last takes all that is left.
template <std::size_t Count>
std::array<std::string, Count> parts_of(std::string_view input) {
  std::array<std::string, Count> parts;
  for (std::string& part : parts) {
    part = input.substr(0, &part == &parts.back() ? input.size() : input.find('\f'));
    input.remove_prefix(std::min(part.size() + 1, input.size()));
  }
  return parts;
}

/// A file of this process, which lasts as long as the object.
struct ScratchFile {
  explicit ScratchFile(const std::string& bytes) { std::ofstream(path, std::ios::binary) << bytes; }
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;
  ~ScratchFile() { std::remove(path.c_str()); }

  const host::fs::path path =
      host::fs::temp_directory_path() / ("plait-fuzz-" + std::to_string(getpid()));
};

std::string zipped(const std::array<std::string, 7>& parts) {
  constexpr std::array names = {"xl/workbook.xml", "xl/_rels/workbook.xml.rels",
                                "xl/styles.xml",   "xl/strings.xml",
                                "xl/1.xml",        "xl/2.xml"};
  zip_source_t* const memory = zip_source_buffer_create(nullptr, 0, 0, nullptr);
  zip_source_keep(memory);
  zip_t* const archive = zip_open_from_source(memory, ZIP_TRUNCATE, nullptr);
  for (std::size_t k = 0; k < names.size(); ++k) {
    const std::string& part = parts[k + 1];
    zip_file_add(archive, names[k], zip_source_buffer(archive, part.data(), part.size(), 0), 0);
    zip_set_file_compression(archive, k, ZIP_CM_STORE, 0);
  }
  zip_stat_t status{};
  require(zip_close(archive) == 0 && zip_source_stat(memory, &status) == 0 &&
              zip_source_open(memory) == 0,
          "the archive was not written");
  std::string bytes(status.size, '\0');
  zip_source_read(memory, bytes.data(), bytes.size());
  zip_source_free(memory);
  return bytes;
}

void check_series(const host::Series& series) {
  for (const auto& unit : series.units()) check_series(*unit);
  const host::Series::Content& content = series.content();
  const std::size_t rows = content.times.size();
  require(rows > 0 && content.observations.size() == rows * content.columns.size() &&
              content.covariates.size() == rows * series.data().covariates.size(),
          "a ragged series");
  require(content.time_labels.empty() || content.time_labels.size() == rows, "missing labels");
  const bool repeats = content.source.accepts("replicates");
  for (const Row& row : series.data().rows)
    require(row.index == 0 || row.elapsed > 0 || (repeats && row.elapsed == 0) || series.is_panel(),
            "time stood still");
  for (const double value : content.observations) require(!std::isinf(value), "an infinite value");
  const bool may_lack = content.source.accepts("missing-covariates");
  for (const double value : content.covariates)
    require(may_lack ? !std::isinf(value) : std::isfinite(value), "a void covariate");
}

LabelledAxis town_axis() {
  static constexpr std::array labels = {"A", "B"};
  return LabelledAxis({labels.size(), "town", labels});
}

LabelledAxis age_axis() {
  static constexpr std::array labels = {"0", "5"};
  return LabelledAxis({labels.size(), "age", labels});
}

/// As for a text with the observations `cases[town, age]` and `total`, and the covariate
/// `pop[town]`.
void add_arrays(host::DataOptions& options) {
  const auto outline = std::make_shared<host::ModelOutline>();
  outline->observations = {{"cases", {town_axis(), age_axis()}}, {"total", {}}};
  outline->covariates = {{"pop", {town_axis()}}};
  options.outline = outline;
  options.model_observations = outline->observations[0].entry_names();
  options.model_observations.emplace_back("total");
  options.model_covariates = outline->covariates[0].entry_names();
}

/// Reads the table as an array of each shape. It is refused only if it fits none and has no towns.
void read_constants(const std::string& file, const host::DataOptions& options) {
  LayoutOptions layout = options.layout;
  layout.transpose = false;
  const TextTable table(host::decode_text(file, "table"), "table", layout, options.decimal == ",");
  static_cast<void>(labels_in_header(table));
  bool fits = false;
  for (const LabelledAxes& axes : std::vector<LabelledAxes>{
           {}, {town_axis()}, {town_axis(), town_axis()}, {town_axis(), age_axis()}}) {
    try {
      const ValuesWanted wanted = {
          {"C", axes}, "", options.sort ? std::optional(0.0) : std::nullopt};
      const TableOfValues values = read_values(table, wanted, options);
      require(values.entries.size() == std::reduce(values.sizes.begin(), values.sizes.end(),
                                                   std::size_t{1}, std::multiplies()) &&
                  (axes.empty() || values.entries.size() == entries_of(axes).size()),
              "a ragged array");
      for (const double value : values.entries) require(std::isfinite(value), "a void constant");
      fits = true;
    } catch (const InputError&) {
      continue;
    }
  }
  if (!fits) static_cast<void>(labels_in_column(table, table.column("town", "data")));
}

/// Among the options, "labels", "genotypes", "equations" and "arrays" stand for what a model would
/// say. With "constants" the file is a table of those, and "sort" gives them a default.
void read_files(const std::string& options_text, const std::string& file,
                const std::string& covariates, const host::Registry& registry) {
  host::Json json = host::JobFile(R"({"data": {)" + options_text + "}}", "").json().at("data");
  const bool labels = json.erase("labels") > 0;
  const bool genotypes = json.erase("genotypes") > 0;
  const bool equations = json.erase("equations") > 0;
  const bool arrays = json.erase("arrays") > 0;
  const bool constants = json.erase("constants") > 0;
  host::DataOptions options = host::parse_data_options(json, "", host::readers_of(registry));
  if (constants) return read_constants(file, options);
  if (arrays) add_arrays(options);
  if (equations) options.model_accepts = {"replicates", "missing-covariates", "mixed-covariates"};
  options.model_takes_labels = labels;
  options.model_format = genotypes ? "genotypes" : "";
  std::optional<ScratchFile> table;
  if (options.covariate_file) {
    // So that no input makes a fuzzer open a file of its choosing.
    auto own = std::make_shared<host::DataOptions>(*options.covariate_file);
    own->outline = options.outline;
    own->file = table.emplace(covariates).path;
    options.covariate_file = own;
    for (auto& other : options.more_covariate_files) other = own;
  }
  check_series(*host::make_series(host::parse_series(file, options)));
}

}  // namespace

void read_data(const std::string& input, const host::Registry& registry) {
  const auto [options, rest] = parts_of<2>(input);
  // A packed file may hold a form feed of its own.
  if (options.find("covariates") == std::string::npos)
    return read_files(options, rest, "", registry);
  const auto [file, covariates] = parts_of<2>(rest);
  read_files(options, file, covariates, registry);
}

void read_workbook(const std::string& input, const host::Registry& registry) {
  const auto parts = parts_of<7>(input);
  read_files(parts[0], zipped(parts), "", registry);
}

}  // namespace plait::test
