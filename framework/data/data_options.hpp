// The "data" part of a job.
#pragma once

#include <map>
#include <memory>
#include <optional>

#include "framework/data/readers.hpp"
#include "plait/toolkit/text/labels.hpp"
#include "plait/toolkit/text/table_options.hpp"

namespace plait::host {

/// What is learnt by making a model that is read from text, before the data are read.
struct ModelOutline {
  std::vector<LabelledArray> observations, covariates;
  std::shared_ptr<const Json> options;  ///< Those of the model that came from tables, or null.
  std::vector<std::string> warnings;
};

/// Adds what is not about a table's cells.
struct DataOptions : TableOptions {
  fs::path file;       ///< "-" for standard input.
  std::string format;  ///< "table", or one that a reader names.
  /// The first file of covariates that have a grid of their own, and any others.
  std::shared_ptr<const DataOptions> covariate_file;
  std::vector<std::shared_ptr<const DataOptions>> more_covariate_files;
  std::optional<bool> fill;  ///< Whether absent times become rows with nothing observed.
  std::string hash;          ///< If it is set, the file must have it.
  double scale = 1;
  bool demean = false;

  std::map<std::string, std::string> reader_options;  ///< Each as the text of its JSON.

  // These come from the model or the command, not from the job.
  Readers readers;
  std::string model_format;  ///< That of its tables, if they are not series in time.
  std::vector<std::string> model_covariates;
  std::string usual_unit;  ///< Stands for `unit` if the table has such a column.
  std::shared_ptr<const ModelOutline> outline;  ///< It may be null.
  std::shared_ptr<const std::string> piped;     ///< The bytes of a file that cannot be read again.
  std::optional<TextTable>* cells = nullptr;    ///< Where to put the table, in place of reading it.

  /// What messages call the file.
  std::string name() const { return file == "-" ? "standard input" : file.string(); }
  std::vector<std::shared_ptr<const DataOptions>> covariate_files() const;
  bool has_several_sources() const {
    return covariate_file && !(covariates.empty() && more_covariate_files.empty());
  }
};

/// `json` is a file's name or an object. A relative name starts from `folder`.
DataOptions parse_data_options(const Json& json, const fs::path& folder, const Readers& readers);

Json to_json(const DataOptions& options);

/// Throws the error again, with the options that it names placed under "data.covariates".
[[noreturn]] void rethrow_for_covariate_file(const std::exception& error, const Readers& readers);

}  // namespace plait::host
