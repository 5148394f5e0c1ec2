#pragma once

#include <doctest/doctest.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "framework/data/series.hpp"
#include "framework/job/readers_of.hpp"
#include "tests/support/rig.hpp"

namespace plait::test {

using Numbers = std::vector<double>;
using Words = std::vector<std::string>;

/// Stands for NaN in `observed`, so that lists can be compared.
inline constexpr double gap = -12345;

inline Numbers observed(const host::Series::Content& content) {
  Numbers values = content.observations;
  for (double& value : values) value = std::isnan(value) ? gap : value;
  return values;
}

/// Each row as "TIME=VALUE,VALUE", and each unit of a panel after its label.
inline std::string series_text(const host::Series::Content& content) {
  Words rows;
  for (const host::Series::Content& unit : content.units)
    rows.push_back(unit.unit + ": " + series_text(unit));
  for (std::size_t row = 0, k = 0; row < content.times.size(); ++row) {
    std::string& text = rows.emplace_back(time_text(content.times[row], content.dates));
    for (std::size_t column = 0; column < content.columns.size(); ++column)
      text += (column == 0 ? "=" : ",") + in_digits(content.observations[k++], 10);
  }
  return join(rows, " ");
}

inline std::string notes_of(const host::Series::Content& content) {
  return join(content.notes) + join(content.warnings);
}

/// Reads bytes with the data options in `json`. The model takes labels if `labels` is set, and
/// replicates if it `accepts` them.
inline host::Series::Content read_bytes(const std::string& bytes, const std::string& json = "{}",
                                        bool labels = false, const Words& accepts = {}) {
  const host::Readers readers = host::readers_of(registry());
  host::DataOptions options = host::parse_data_options(host::parse_json(json), "", readers);
  if (options.file.empty()) options.file = "my.csv";
  options.model_takes_labels = labels;
  options.model_accepts = accepts;
  host::Series::Content content = host::parse_series(bytes, options);
  // The options that a run writes down must read the same series.
  options = host::parse_data_options(host::to_json(content.source), "", readers);
  options.model_takes_labels = labels;
  options.model_accepts = accepts;
  const host::Series::Content again = host::parse_series(bytes, options);
  CHECK(observed(again) == observed(content));
  CHECK(series_text(again) == series_text(content));
  CHECK(again.times == content.times);
  return content;
}

/// Checks that reading fails with a message that has all of `words`.
inline void refuses(const std::string& bytes, const Words& words, const std::string& json = "{}",
                    bool labels = false) {
  const std::string message = input_error([&] { read_bytes(bytes, json, labels); });
  for (const std::string& word : words) CHECK_MESSAGE(has_text(message, word), bytes, message);
}

}  // namespace plait::test
