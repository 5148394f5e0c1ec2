#include "framework/output/maximum.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

namespace plait::host {
namespace {

std::vector<std::string> headings(const char* first, const Estimate& estimate) {
  std::vector<std::string> row = {first, "log_likelihood", "se"};
  row.insert(row.end(), estimate.names.begin(), estimate.names.end());
  return row;
}

std::vector<std::string> figures(const std::string& first, const Estimate& estimate) {
  std::vector<std::string> row = {first, figure_cell(estimate.log_likelihood, "{:.3f}"),
                                  figure_cell(estimate.se, "{:.2g}")};
  for (const double value : estimate.values) row.push_back(figure_cell(value, "{:.5g}"));
  return row;
}

}  // namespace

std::string figure_cell(double value, const char* format) {
  return std::isnan(value) ? "-" : fmt::format(fmt::runtime(format), value);
}

double number_or(const Json& value, double otherwise) {
  return value.is_null() ? otherwise : value.get<double>();
}

bool Estimate::exceeds(const Estimate& other, double margin) const {
  // An error far above 1 marks a place where filters fail, and must not excuse any gap at all.
  const double error = std::fmin(std::hypot(se, other.se), 1);
  return log_likelihood - other.log_likelihood > margin + 3 * error;
}

Json Estimate::json() const {
  Json json = {{"log_likelihood", log_likelihood}, {"se", se}, {"parameters", Json::object()}};
  for (std::size_t k = 0; k < names.size(); ++k) json["parameters"][names[k]] = values[k];
  return json;
}

Estimate Estimate::from_json(const Json& json) {
  Estimate estimate = {number_or(json.at("log_likelihood"), -infinity),
                       number_or(json.at("se"), infinity)};
  for (const auto& [name, value] : json.at("parameters").items()) {
    estimate.names.push_back(name);
    estimate.values.push_back(number_or(value, not_a_number));
  }
  return estimate;
}

std::vector<std::vector<std::string>> Estimate::cells() const {
  const std::vector<std::string> left = headings("variable", *this);
  const std::vector<std::string> right = figures("maximum", *this);
  std::vector<std::vector<std::string>> rows;
  rows.reserve(left.size());
  for (std::size_t k = 0; k < left.size(); ++k) rows.push_back({left[k], right[k]});
  return rows;
}

std::size_t SearchResults::best() const {
  return static_cast<std::size_t>(std::ranges::max_element(starts, {}, &Estimate::log_likelihood) -
                                  starts.begin());
}

bool SearchResults::agrees(std::size_t start) const {
  return starts[start].log_likelihood > -infinity &&
         !starts[best()].exceeds(starts[start], agreement);
}

std::size_t SearchResults::agreeing() const {
  std::size_t count = 0;
  for (std::size_t start = 0; start < starts.size(); ++start) count += agrees(start) ? 1 : 0;
  return count;
}

void SearchResults::add_to(Json& summary) const {
  if (maximum) {
    summary["maximum"] = maximum->json();
    summary["starts_agreeing"] = agreeing();
  }
  for (const Estimate& start : starts) summary["starts"].push_back(start.json());
}

std::optional<SearchResults> SearchResults::from_json(const Json& summary) {
  if (!summary.contains("starts")) return std::nullopt;
  SearchResults results;
  if (summary.contains("maximum")) results.maximum = Estimate::from_json(summary["maximum"]);
  for (const Json& start : summary["starts"]) {
    Estimate& read = results.starts.emplace_back(Estimate::from_json(start));
    if (!results.maximum) read.log_likelihood = read.se = not_a_number;
    if (read.names != results.maximum.value_or(results.starts[0]).names)
      fail_at("starts", "they do not all have the same parameters.");
  }
  if (results.starts.empty()) fail_at("starts", "the list is empty.");
  return results;
}

std::vector<std::vector<std::string>> SearchResults::cells() const {
  std::vector<std::vector<std::string>> rows = {headings("", starts[0])};
  if (maximum) rows.push_back(figures("maximum", *maximum));
  for (std::size_t k = 0; k < starts.size(); ++k)
    rows.push_back(figures(fmt::format("start {}", k + 1), starts[k]));
  return rows;
}

}  // namespace plait::host
