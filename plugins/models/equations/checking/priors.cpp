#include "checking/priors.hpp"

#include <algorithm>
#include <iomanip>
#include <sstream>

#include "checking/arguments.hpp"
#include "plait/toolkit/priors/constraints.hpp"
#include "plait/toolkit/text/words.hpp"

namespace plait::equations {
namespace {

struct Family {
  Words arguments;
  std::size_t required;
  bool is_positive = false;
};

/// Those of `docs/jobs.md`.
const std::map<Span, Family>& families() {
  static const std::map<Span, Family> all = {{"normal", {{"mean", "sd"}, 0}},
                                             {"uniform", {{"lower", "upper"}, 0}},
                                             {"beta", {{"a", "b"}, 2}},
                                             {"gamma", {{"shape", "rate"}, 2, true}},
                                             {"inverse_gamma", {{"shape", "scale"}, 2, true}},
                                             {"exponential", {{"rate"}, 1, true}},
                                             {"log_normal", {{"mean", "sd"}, 0, true}},
                                             {"student_t", {{"df", "location", "scale"}, 1}},
                                             {"dirichlet", {{"alpha"}, 0, true}},
                                             {"lkj", {{"eta"}, 0}},
                                             {"flat", {{}, 0}}};
  return all;
}

bool must_be_positive(Span argument) {
  return argument != "mean" && argument != "location" && argument != "lower" &&
         argument != "upper" && argument != "init";
}

/// A formula may name an entry whose label has any printable character.
std::string json_text(const std::string& formula) {
  std::ostringstream text;
  text << std::quoted(formula);
  return text.str();
}

Signature signature_of(Span name) {
  const Family& family = families().at(name);
  Words options = {"init"};
  if (name != "dirichlet" && name != "lkj") {
    options.insert(options.end(), {"on", "ordered"});
    if (name != "uniform") options.insert(options.begin(), {"lower", "upper"});
  }
  return {name, family.arguments, family.required, options};
}

}  // namespace

bool is_prior(Span name) { return families().contains(name); }

std::string json_one_or_list(std::size_t first, std::size_t size,
                             const std::function<std::string(std::size_t)>& item) {
  std::vector<std::string> items(size);
  for (std::size_t k = 0; k < size; ++k) items[k] = item(first + k);
  const bool are_alike = std::equal(items.begin() + 1, items.end(), items.begin());
  return are_alike ? items[0] : "[" + join(items) + "]";
}

TextPrior::TextPrior(Scope& scope, Hierarchy& hierarchy, const Tree& call, const ValueRows& rows,
                     const Interval& range)
    : rows_(rows), family_(call.kind == Kind::call ? call[0].text : call.text) {
  if (call.kind != Kind::call) {
    scope.fail(
        call.text,
        "expected a prior after \"~\", such as normal(0, 1). For a fixed value, write \"=\".");
  }
  if (family_.starts_with("lkj_corr"))
    scope.fail(family_, "write this prior as R[K, K] ~ lkj(eta). Its factor is cholesky(R).");
  if (!is_prior(family_)) {
    Words known;
    for (const auto& entry : families()) known.push_back(entry.first);
    fail_unknown_call(scope, family_, "prior", known);
  }
  if (is_simplex() && rows.row_size < 2) {
    scope.fail(
        family_,
        "this is for probabilities that sum to 1. Give their number, as in p[3] ~ dirichlet(1).");
  }
  Signature signature = signature_of(family_);
  const std::vector<const Tree*> given = match_arguments(scope, signature, call[1]);
  Words& names = signature.arguments;
  names.insert(names.end(), signature.options.begin(), signature.options.end());
  const auto is_option = [&](std::size_t k) { return names[k] == "on" || names[k] == "ordered"; };
  for (std::size_t k = 0; k < given.size(); ++k) {
    if (given[k] != nullptr && is_option(k)) read_option(scope, names[k], *given[k]);
  }
  const std::size_t count = rows.entries.size();
  for (std::size_t k = 0; k < count && (is_simplex() || ordered_ || calls_lkj(call)); ++k)
    hierarchy.tie(rows.first + k, rows.first + k - k % rows.row_size);
  for (std::size_t k = 0; k < given.size(); ++k) {
    if (given[k] != nullptr && !is_option(k)) read_argument(scope, hierarchy, names[k], *given[k]);
  }
  if (family_ == "uniform" && scale_.empty() && find("lower") == nullptr &&
      find("upper") == nullptr) {
    for (const auto& [name, end] : {std::pair("lower", range.lower), {"upper", range.upper}})
      arguments_.push_back(
          {name, family_, std::vector(count, end), std::vector(count, json_number(end))});
  }
  for (std::size_t k = 0; k < count; ++k) check_value(scope, call.text, k, range);
  if (ordered_) check_order(scope);
  if (const Argument* const init = find("init"); init != nullptr && calls_lkj(call)) {
    std::vector<double> position(count);
    priors::from_correlations(init->numbers, position);
    if (!std::ranges::all_of(position, [](double each) { return std::isfinite(each); }))
      scope.fail(init->where, "this does not make a positive definite matrix.");
  }
}

void TextPrior::read_option(const Scope& scope, Span name, const Tree& given) {
  const Span word = bare_word(given);
  if (name == "on") {
    scale_ = word;
    if (word == "log" || word == "square" || word == "precision") return;
    scope.fail(given.text,
               "a prior can be on the parameter's log, square or precision, as in on = log.");
  }
  if (word != "true" && word != "false") scope.fail(given.text, "expected true or false.");
  if (word == "true" && rows_.shape.empty()) {
    scope.fail(given.text,
               "this is for a vector. Give its size, as in m[3] ~ normal(0, 1, ordered = true).");
  }
  ordered_ = word == "true" && rows_.row_size > 1;
}

void TextPrior::read_argument(Scope& scope, Hierarchy& hierarchy, Span name, const Tree& given) {
  const Span where = given.text;
  const Array array = Expressions(scope, BlockKind::parameters).value(given);
  if (!array.is_number() && name == "eta") scope.fail(where, "this must be one number.");
  if (!array.is_number() && array.shape != rows_.shape) {
    scope.fail(where, "this is " + describe(array.shape) + ", but the parameter is " +
                          describe(rows_.shape) + ".");
  }
  const bool is_bound = name == "lower" || name == "upper";
  Argument& argument = arguments_.emplace_back(Argument{name, where});
  for (std::size_t k = 0; k < rows_.entries.size(); ++k) {
    const Term term = array.entry(rows_.entries[k]);
    const double number =
        argument.numbers.emplace_back(term.is(Op::constant) ? term->number : not_a_number);
    if (!term.is(Op::constant)) {
      if (is_bound || name == "init") {
        scope.fail(where, "a prior's " + std::string(name) +
                              " must be known when the model loads. Use only numbers and the names "
                              "in \"constants\"." +
                              (is_bound ? " For a value between a and b, give u ~ uniform(0, 1) "
                                          "and use a + (b - a) * u."
                                        : ""));
      }
      argument.json.push_back(
          json_text(hierarchy.read(rows_.first + k, term, name, must_be_positive(name), where)));
      continue;
    }
    if (std::isnan(number)) scope.fail(where, "a prior's argument is NaN.");
    if (must_be_positive(name) && number <= 0) {
      scope.fail(where, "the prior's " + std::string(name) + " must be above 0, but is " +
                            show(number) + ".");
    }
    if (std::isinf(number) && !is_bound) scope.fail(where, "this must be finite.");
    argument.json.push_back(json_number(number));
  }
}

void TextPrior::check_value(const Scope& scope, Span where, std::size_t value,
                            const Interval& range) const {
  if (family_.ends_with("normal") && find("sd") == nullptr) {
    scope.fail(family_,
               "the argument \"sd\" is missing. It is " + std::string(family_) + "(mean, sd).");
  }
  if (family_ == "uniform" &&
      !std::isfinite(number("upper", value, infinity) - number("lower", value, infinity))) {
    scope.fail(family_,
               "this needs two finite bounds, as in uniform(0, 1). Without them, use flat().");
  }
  const Interval allowed = support(value).within(range);
  if (allowed.empty()) {
    scope.fail(where,
               "this prior allows no value. Check that lower is below upper, and that it meets "
               "the parameter's range.");
  }
  if (const double init = number("init", value, not_a_number);
      !std::isnan(init) && !allowed.contains(init)) {
    scope.fail(where, "init is " + show(init) + ", outside the open interval (" +
                          show(allowed.lower) + ", " + show(allowed.upper) + ").");
  }
}

/// The chance that entries with different laws are in order would be a function of the parameters
/// that those laws read, and it is not known.
void TextPrior::check_order(const Scope& scope) const {
  const bool reads = std::ranges::any_of(arguments_, [](const Argument& each) {
    return std::ranges::any_of(each.numbers, [](double number) { return std::isnan(number); });
  });
  for (const Argument& each : arguments_) {
    for (std::size_t k = 1; k < each.json.size(); ++k) {
      if (k % rows_.row_size == 0) continue;
      if (each.name == "init" && each.numbers[k] <= each.numbers[k - 1])
        scope.fail(each.where,
                   "ordered entries need starts that increase, as in init = [1, 2, 3].");
      if (each.name == "init" || each.json[k] == each.json[k - 1]) continue;
      if (each.name == "lower" || each.name == "upper")
        scope.fail(each.where, "ordered entries must all have the same bounds.");
      if (reads)
        scope.fail(each.where,
                   "an ordered prior that names a parameter must be the same for every entry.");
    }
  }
}

const TextPrior::Argument* TextPrior::find(Span name) const {
  const auto found = std::ranges::find(arguments_, name, &Argument::name);
  return found == arguments_.end() ? nullptr : &*found;
}

double TextPrior::number(Span name, std::size_t value, double otherwise) const {
  const Argument* const found = find(name);
  return found == nullptr ? otherwise : found->numbers[value];
}

Interval TextPrior::support(std::size_t value) const {
  if (family_ == "lkj") return {-1, 1};
  const bool in_unit = family_ == "beta" || is_simplex();
  Interval bounds = {number("lower", value, in_unit ? 0 : -infinity),
                     number("upper", value, in_unit ? 1 : infinity)};
  if (families().at(family_).is_positive || scale_ == "square" || scale_ == "precision") {
    bounds.lower = std::max(bounds.lower, 0.0);
  }
  if (scale_ == "log") return {std::exp(bounds.lower), std::exp(bounds.upper)};
  if (scale_.empty() || bounds.upper <= bounds.lower) return bounds;
  if (scale_ == "square") return {std::sqrt(bounds.lower), std::sqrt(bounds.upper)};
  return {1 / std::sqrt(bounds.upper), 1 / std::sqrt(bounds.lower)};
}

std::string TextPrior::object(std::size_t first, std::size_t size) const {
  std::string name(family_);
  std::ranges::replace(name, '_', '-');
  std::string text = R"({"prior": ")" + name + '"';
  for (const Argument& each : arguments_) {
    if (std::isinf(each.numbers[first])) continue;
    text += ", " + quote(each.name) + ": " +
            json_one_or_list(first, size, [&](std::size_t value) { return each.json[value]; });
  }
  if (!scale_.empty()) text += R"(, "on": )" + quote(scale_);
  return text + (ordered_ ? R"(, "ordered": true})" : "}");
}

std::string TextPrior::json(std::size_t first) const {
  if (is_simplex() || family_ == "lkj") return object(first, rows_.row_size);
  return json_one_or_list(first, rows_.row_size,
                          [&](std::size_t value) { return object(value, 1); });
}

}  // namespace plait::equations
