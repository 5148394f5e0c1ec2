// From a file, through the readers that take it, to its rows.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "framework/data/covariate_sources.hpp"
#include "framework/data/read_table.hpp"
#include "framework/support/checksum.hpp"
#include "framework/support/encoding.hpp"
#include "framework/support/limits.hpp"
#include "plait/plugin.hpp"
#include "plait/toolkit/text/cells.hpp"

namespace plait::host {
namespace {

void check_row_count(std::size_t rows, const std::string& name) {
  if (rows <= limits::rows) return;
  throw InputError(fmt::format("{} has more than the limit of {} million rows. Use a part of it.",
                               name, limits::rows / 1'000'000));
}

/// Refuses the options that a reader's series cannot have.
void refuse_table_options(const DataOptions& options, const Format& format) {
  if (format.takes != "cells" && !options.columns.empty()) {
    fail_at("data.columns", fmt::format("a {} file has no columns to choose from. Remove it.",
                                        format.manifest->name));
  }
  const auto refuse = [](bool given, const char* location) {
    if (given) fail_at(location, "this is not for sequences and genotypes. Remove it.");
  };
  refuse(!options.covariates.empty() || options.covariate_file, "data.covariates");
  refuse(!options.unit.empty(), "data.unit");
  refuse(options.start.has_value(), "data.start");
  refuse(options.fill == true, "data.fill");
  refuse(options.from || options.to, options.from ? "data.from" : "data.to");
  refuse(!options.where.empty(), "data.where");
}

bool has_words(const TextTable& table) {
  for (std::size_t column = 0; column < table.header().size(); ++column) {
    if (is_word(first_cell(table, column))) return true;
  }
  return false;
}

class LentTable final : public Implements<CellTable> {
 public:
  explicit LentTable(const TextTable& table) : table_(table) {}

  std::size_t rows() const override { return table_.rows(); }
  std::size_t columns() const override { return table_.header().size(); }
  const char* cell(std::size_t row, std::size_t column) const override {
    return table_.cell(row, column).data();  // NOLINT(bugprone-suspicious-stringview-data-usage)
  }
  const char* title(std::size_t column) const override { return table_.header()[column].c_str(); }
  bool is_named(std::size_t column) const override { return table_.is_named(column); }
  std::size_t column(const char* name, const char* location) const override {
    return table_.column(name, location);
  }
  void fail(std::size_t row, std::size_t column, const char* message) const override {
    table_.fail(row, column, message);
  }

 private:
  const TextTable& table_;
};

/// Offers a file to the readers as bytes, as text and as cells, until one gives a series. What none
/// has made a series of is a table.
class FileReading final : public Implements<Reading> {
 public:
  FileReading(std::string bytes, DataOptions options)
      : options_(std::move(options)), content_(std::move(bytes)) {}

  Series::Content read() {
    if (gives_series()) return std::move(series_);
    if (options_.format.empty() && !options_.model_format.empty()) {
      fail_at("data", fmt::format(R"(the model needs a reader of the format "{}".{})",
                                  options_.model_format, advice_on_readers));
    }
    return read_table(std::move(*table_),
                      {.source = options_, .notes = series_.notes, .warnings = series_.warnings});
  }

  void append(View<const char> bytes) override {
    check_size(unpacked_.size() + bytes.size());
    unpacked_.append(bytes.data(), bytes.size());
  }

  void check_size(std::size_t bytes) const override {
    if (bytes <= limits::unpacked_bytes) return;
    throw InputError(
        fmt::format("{} unpacks to more than the limit of {} MB. Give its table as plain text.",
                    name_, limits::unpacked_bytes / limits::megabyte));
  }

  void add_column(const char* name) override { series_.columns.emplace_back(name); }
  void add_label(const char* label) override { series_.labels.emplace_back(label); }

  void add_row(View<const double> values, const char* name) override {
    check_row_count(series_.times.size() + 1, name_);
    series_.times.push_back(static_cast<double>(series_.times.size() + 1));
    series_.observations.insert(series_.observations.end(), values.begin(), values.end());
    if (name != nullptr) series_.time_labels.emplace_back(name);
  }

 private:
  bool gives_series() {
    if (offer("bytes")) return true;
    refuse_unread_options("bytes");
    content_ = decode_text(std::move(content_), name_);
    // Titles and comments are lines too, so this quick count leaves room for them.
    const auto lines = static_cast<std::size_t>(std::ranges::count(content_, '\n'));
    check_row_count(lines - std::min<std::size_t>(lines, 1000), name_);
    if (offer("text")) return true;
    try {
      table_.emplace(content_, name_, options_.layout, options_.decimal == ",");
    } catch (const InputError&) {
      if (guess("text")) return true;
      throw;
    }
    // A table of numbers and dates is no other format, so it loads no reader.
    const bool doubtful = has_words(*table_);
    if (doubtful && guess("text")) return true;
    refuse_unread_options("text");
    return offer("cells") || (doubtful && !table_->layout().first_time_column && guess("cells"));
  }

  /// A reader with no name among the formats takes its files whatever the job calls them.
  bool is_marked(const Format& format) const {
    if (!options_.format.empty() && !format.names.empty())
      return contains(format.names, options_.format);
    const auto ends = [file = lower_case(options_.file.string())](const std::string& ending) {
      return file.ends_with(lower_case(ending));
    };
    const auto starts = [&](const std::string& digits) {
      const std::string_view start = format.takes == "bytes" ? content_ : trim(content_);
      std::string own;
      for (const unsigned char byte : start.substr(0, digits.size() / 2))
        own += fmt::format("{:02x}", byte);
      return own == lower_case(digits);
    };
    return contains(format.names, options_.model_format) ||
           std::ranges::any_of(format.endings, ends) || std::ranges::any_of(format.starts, starts);
  }

  /// Whether a reader that takes this form, and whose manifest marks the file, gave a series.
  bool offer(std::string_view form) {
    return std::ranges::any_of(formats_, [&](const Format& format) {
      return format.takes == form && is_marked(format) && give_to(format, false);
    });
  }

  /// The same for a reader that tells by the content, unless the job plainly means a table.
  bool guess(std::string_view form) {
    const bool open = options_.format.empty() && options_.columns.empty() &&
                      (options_.unit.empty() || !options_.model_format.empty());
    return open && std::ranges::any_of(formats_, [&](const Format& format) {
             return format.takes == form && format.guesses && give_to(format, true);
           });
  }

  bool give_to(const Format& format, bool guessing) {
    const Manifest& manifest = *format.manifest;
    std::optional<LentTable> cells;
    const DataFile file = {name_.c_str(), content_,
                           format.takes == "cells" ? &cells.emplace(*table_) : nullptr,
                           options_.model_takes_labels};
    Json data = to_json(options_);
    if (options_.time == "") data["time"] = "";
    bool taken = false;
    const Readers& readers = options_.readers;
    const Remarks remarks = readers.use(*readers.registry, manifest, data, [&](Reader& reader) {
      taken = !guessing || reader.recognises(file);
      if (taken && format.gives == "series") refuse_table_options(options_, format);
      if (taken) reader.read(file, *this);
    });
    if (!taken) return false;
    std::ranges::copy(remarks.notes, std::back_inserter(series_.notes));
    std::ranges::copy(remarks.warnings, std::back_inserter(series_.warnings));
    for (const std::string& key : manifest.option_names()) {
      if (data.contains(key)) options_.reader_options[key] = data[key].dump();
      options_read_.push_back(key);
    }
    // So that a run which is opened without this reader asks for it.
    if (format.recorded && options_.format.empty() && !format.names.empty() &&
        options_.interpolation.empty())
      options_.format = format.names[0];
    if (format.gives == "table") options_.layout.separator = ',';
    if (format.gives == "series") finish_series(manifest);
    content_ = std::exchange(unpacked_, {});
    return format.gives == "series";
  }

  /// Models index by what a reader gives, so a fault in it must stop here.
  void finish_series(const Manifest& manifest) {
    const std::size_t rows = series_.times.size();
    const auto labels = static_cast<double>(series_.labels.size());
    const auto is_wrong = [&](double value) {
      return std::isinf(value) || (labels > 0 && (value < 0 || value >= labels));
    };
    if (series_.observations.empty() ||
        series_.observations.size() != rows * series_.columns.size() ||
        series_.time_labels.size() % rows != 0 || (labels > 0 && !options_.model_takes_labels) ||
        std::ranges::any_of(series_.observations, is_wrong)) {
      throw InputError(fmt::format(
          R"(reader "{}" gave a series for {} that plait/abi/reader.hpp does not allow. Tell its author.)",
          manifest.name, name_));
    }
    series_.source = options_;
  }

  /// An option may say in its manifest that it is a mistake for a file of another format.
  void refuse_unread_options(std::string_view form) const {
    for (const Format& format : formats_) {
      for (const auto& [key, value] : options_.reader_options) {
        if (format.takes != form || format.manifest->option(key) == nullptr) continue;
        const Json& option = format.manifest->source->at("options").at(key);
        if (contains(options_read_, key) || !option.contains("elsewhere") ||
            option.value("harmless", Json()) == parse_json(value))
          continue;
        std::string message = as_text(option["elsewhere"], "elsewhere");
        if (message.starts_with("FILE")) message.replace(0, 4, name_);
        fail_at("data." + key, message);
      }
    }
  }

  DataOptions options_;
  std::string name_ = options_.name();
  std::vector<Format> formats_ = options_.readers.formats(!options_.interpolation.empty());
  std::string content_;  ///< The file, as the readers so far have left it.
  std::string unpacked_;
  std::optional<TextTable> table_;
  Series::Content series_;
  std::vector<std::string> options_read_;
};

}  // namespace

Series::Content parse_series(std::string bytes, DataOptions options) {
  const std::string hash = hash_text(bytes);
  if (!options.hash.empty() && options.hash != hash) {
    fail_at(
        "data.hash",
        fmt::format("{} has changed since this job was written. Put it back as it was; or, to "
                    "start a new run with it, {}remove \"hash\".",
                    options.name(), options.interpolation.empty() ? "give --data FILE or " : ""));
  }
  options.hash = hash;
  auto tables = share_out_covariates(options);
  Series::Content content = FileReading(std::move(bytes), options).read();
  // The data have only now shown by which clock the tables are to be read.
  if (content.source.zone == options.zone) content.tables = std::move(tables);
  check_row_count(content.times.size(), options.name());
  if (!content.numeric && (!options.transform.empty() || options.scale != 1 || options.demean)) {
    fail_at("data", "transform, scale and demean are for numbers, not for labels or alleles.");
  }
  return content;
}

Series::Content read_content(const DataOptions& options) {
  if (options.file.empty()) fail_at("data", R"(name a "file", or give --data FILE.)");
  const bool piped = options.file == "-";
  std::string bytes;
  std::error_code ignored;
  try {
    bytes = options.piped ? *options.piped : read_file(options.file, limits::data_bytes);
  } catch (const InputError& error) {
    const bool exists = fs::exists(options.file, ignored);
    fail_at("data.file",
            fmt::format("{}{}", error.what(),
                        exists ? "" : " A path in a job starts from the job's folder."));
  }
  const bool lasting =
      !piped && fs::is_regular_file(options.file, ignored) && options.file != "/dev/stdin";
  std::string unsaved = lasting ? "" : bytes;
  Series::Content content = parse_series(std::move(bytes), options);
  content.unsaved = std::move(unsaved);
  return content;
}

TextTable read_cells(DataOptions& options) {
  std::optional<TextTable> table;
  DataOptions bare = {{}, options.file, options.format.empty() ? "table" : options.format};
  bare.layout = options.layout;
  bare.decimal = options.decimal;
  bare.where = options.where;
  bare.reader_options = options.reader_options;
  bare.readers = options.readers;
  bare.piped = options.piped;
  bare.cells = &table;
  const std::string unsaved = read_content(bare).unsaved;
  if (!unsaved.empty()) options.piped = std::make_shared<std::string>(unsaved);
  if (!table) fail_at("data.file", options.name() + " is not a table.");
  return std::move(*table);
}

std::unique_ptr<Series> read_series(const DataOptions& options) {
  return make_series(read_content(options));
}

}  // namespace plait::host
