#include "plait/toolkit/priors/formula.hpp"

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <cctype>
#include <cmath>

#include "plait/toolkit/text/cells.hpp"

namespace plait::priors {
namespace {

constexpr Interval undefined = {not_a_number, not_a_number};

bool takes_two(char operation) { return std::string_view("+-*/^").find(operation) < 5; }

/// A function reads only `right`.
double operate(char operation, double left, double right) {
  // clang-format off
  switch (operation) {
    case '+': return left + right;
    case '-': return left - right;
    case '*': return left * right;
    case '/': return left / right;
    case '^': return std::pow(left, right);
    case 'e': return std::exp(right);
    case 'l': return std::log(right);
    case 's': return std::sqrt(right);
    default: return std::abs(right);
  }
  // clang-format on
}

/// The ends are limits that no value reaches, so 0 times infinity is 0.
Interval product_of(const Interval& left, const Interval& right) {
  const auto times = [](double a, double b) { return a == 0 || b == 0 ? 0 : a * b; };
  const auto [least, most] =
      std::minmax({times(left.lower, right.lower), times(left.lower, right.upper),
                   times(left.upper, right.lower), times(left.upper, right.upper)});
  return {least, most};
}

Interval inverse_of(const Interval& range) {
  if (range.lower == 0 && range.upper == 0) return undefined;
  if (range.contains(0)) return {};
  return {range.upper == 0 ? -infinity : 1 / range.upper,
          range.lower == 0 ? infinity : 1 / range.lower};
}

Interval operate(char operation, const Interval& left, const Interval& right) {
  if (std::isnan(left.lower) || std::isnan(right.lower)) return undefined;
  if (operation == '+') return {left.lower + right.lower, left.upper + right.upper};
  if (operation == '-') return {left.lower - right.upper, left.upper - right.lower};
  if (operation == '*') return product_of(left, right);
  if (operation == '/') return operate('*', left, inverse_of(right));
  if (operation == 'a') {
    return {std::max({right.lower, -right.upper, 0.0}), std::max(-right.lower, right.upper)};
  }
  if (operation != '^')
    return {operate(operation, 0, right.lower), operate(operation, 0, right.upper)};
  const bool whole = right.lower == right.upper && right.lower == std::floor(right.lower);
  if (whole && left.lower < 0 && std::fmod(right.lower, 2) != 0) return {};
  const Interval base = whole ? operate('a', {}, left) : left;
  return operate('e', {}, operate('*', right, operate('l', {}, base)));
}

bool is_in_name(char letter) {
  const auto byte = static_cast<unsigned char>(letter);
  return std::isalnum(byte) != 0 || byte == '_' || byte == '.' || byte >= 0x80;
}

}  // namespace

/// By recursive descent. Each rule returns whether it matched.
class Formula::Parser {
 public:
  Parser(std::string_view text, Formula& formula) : rest_(text), formula_(formula) {}

  bool whole() { return sum() && !take_any("") && rest_.empty(); }

 private:
  /// Passes over spaces, and takes one of these letters if it comes next.
  bool take_any(std::string_view letters) {
    while (take_start(rest_, " ")) {
    }
    if (rest_.empty() || letters.find(rest_[0]) == std::string_view::npos) return false;
    taken_ = rest_[0];
    rest_.remove_prefix(1);
    return true;
  }

  bool add(Step step) {
    formula_.steps_.push_back(step);
    return true;
  }

  bool chain(std::string_view operators, bool (Parser::*operand)()) {
    bool matched = (this->*operand)();
    while (matched && take_any(operators)) {
      const char operation = taken_;
      matched = (this->*operand)() && add({operation});
    }
    return matched;
  }

  bool sum() { return chain("+-", &Parser::product); }
  bool product() { return chain("*/", &Parser::power); }

  bool power() {
    constexpr std::size_t deepest = 1000;
    if (++depth_ > deepest) return false;
    const bool matched = take_any("-") ? add({'#', 0}) && power() && add({'-'})
                                       : atom() && (!take_any("^") || (power() && add({'^'})));
    --depth_;
    return matched;
  }

  bool atom() {
    if (take_any("(")) return sum() && take_any(")");
    for (const std::string_view function : {"exp(", "log(", "sqrt(", "abs("}) {
      if (take_start(rest_, function)) return sum() && take_any(")") && add({function[0]});
    }
    const std::string_view start = rest_;
    const auto so_far = [&] { return start.substr(0, start.size() - rest_.size()); };
    if (!take_digits(rest_).empty() || rest_.starts_with('.')) {
      if (take_start(rest_, ".")) take_digits(rest_);
      for (const std::string_view exponent : {"e-", "e+", "e", "E-", "E+", "E"}) {
        if (take_start(rest_, exponent)) take_digits(rest_);
      }
      const std::optional<double> number = parse_number(so_far());
      return number && add({'#', *number});
    }
    while (!rest_.empty() && is_in_name(rest_[0])) rest_.remove_prefix(1);
    if (so_far().empty()) return false;
    // A label may itself end with a bracket, as (5,10] does.
    while (rest_.starts_with('[') && rest_.find(']') < rest_.size())
      rest_.remove_prefix(std::min(rest_.find_first_not_of(']', rest_.find(']')), rest_.size()));
    std::vector<std::string>& names = formula_.names_;
    const auto place = static_cast<std::size_t>(std::ranges::find(names, so_far()) - names.begin());
    if (place == names.size()) names.emplace_back(so_far());
    return add({'$', 0, place});
  }

  std::string_view rest_;
  Formula& formula_;
  char taken_ = 0;
  std::size_t depth_ = 0;
};

Formula::Formula(std::string_view text, bool is_name) {
  if (!is_name && text.size() <= longest && Parser(text, *this).whole() && !names_.empty()) return;
  names_ = {std::string(text)};
  steps_ = {{'$'}};
}

template <class Value, class Leaf>
Value Formula::evaluate(const Leaf& leaf) const {
  boost::container::small_vector<Value, 8> stack;
  for (const Step& step : steps_) {
    if (step.operation == '#' || step.operation == '$') {
      stack.push_back(leaf(step));
      continue;
    }
    const Value right = stack.back();
    if (takes_two(step.operation)) stack.pop_back();
    stack.back() = operate(step.operation, stack.back(), right);
  }
  return stack.back();
}

double Formula::value(View<const double> values, View<const std::size_t> places) const {
  return evaluate<double>([&](const Step& step) {
    return step.operation == '#' ? step.number : values[places[step.name]];
  });
}

Interval Formula::range(View<const Interval> ranges) const {
  return evaluate<Interval>([&](const Step& step) {
    return step.operation == '#' ? Interval{step.number, step.number} : ranges[step.name];
  });
}

}  // namespace plait::priors
