#include "syntax/syntax_error.hpp"

#include <algorithm>
#include <array>

#include "plait/toolkit/text/words.hpp"
#include "syntax/tree.hpp"
#include "syntax/wording.hpp"

namespace plait::equations {
namespace {

struct Habit {
  Span start;
  const char* advice;
};

/// Longer starts come before those that they begin with.
constexpr std::array habits = {
    Habit{"<-", R"(write "=" to set a name, and "~" to draw it.)"},
    Habit{"**", R"(write "^" for a power.)"},
    Habit{"²", R"(write "^2" for a square.)"},
    Habit{"%*%", "write a matrix product as A @ x."},
    Habit{"%", "write mod(a, b) for a remainder."},
    Habit{"/*", R"(a comment starts with "//" or "#", and ends with its line.)"},
    Habit{"++", R"(write "+= 1" to add one.)"},
    Habit{"&", R"(write "&&" for "and".)"},
    Habit{"and ", R"(write "&&" for "and".)"},
    Habit{"|", R"(write "||" for "or".)"},
    Habit{"or ", R"(write "||" for "or".)"},
    Habit{"=>", R"(write "->" for a flow, and ">=" to compare.)"},
    Habit{"→", R"(write "->" for a flow.)"},
    Habit{"−", R"(this is a typeset minus. Write "-".)"},
    Habit{"–", R"(this is a dash. Write "-".)"},
    Habit{"×", R"(write "*" to multiply.)"},
    Habit{"·", R"(write "*" to multiply.)"},
    Habit{"∼", R"(this is a typeset tilde. Write "~".)"},
    Habit{"’", "this is a typeset apostrophe. Write x' with a plain one."},
    Habit{"'[", "the index comes first, as in x[a]' = ..."},
    Habit{"\"", "names are written without quotation marks. A label has one at each end."},
    Habit{"“", R"(this is a typeset quotation mark. Write a label as "young".)"},
    Habit{"‘", R"(this is a typeset quotation mark. Write a label as "young".)"},
    Habit{".", R"(a name cannot hold a dot. Use "_".)"},
    Habit{"else", R"("else" must follow the "}" of an "if".)"},
};

bool is_word_byte(char byte) {
  const auto code = static_cast<unsigned char>(byte);
  return code >= 0x80 || code == '_' || std::isalnum(code) != 0;
}

std::string describe_next(Span rest) {
  if (rest.empty()) return "the end of the text";
  if (rest.front() == '\n' || rest.front() == '\r') return "the end of the line";
  const auto word =
      static_cast<std::size_t>(std::ranges::find_if_not(rest, is_word_byte) - rest.begin());
  return quote(rest.substr(0, std::max<std::size_t>(word, 1)));
}

/// The word that ends just before `rest`, blanks apart.
Span word_before(const Source& source, Span rest) {
  Span before(source.text().begin(), rest.begin());
  before = before.substr(0, before.find_last_not_of(" \t") + 1);
  std::size_t start = before.size();
  while (start > 0 && is_word_byte(before[start - 1])) --start;
  return before.substr(start);
}

void reject_open_brace(const Source& source, Span rest, Span opening) {
  const Span word = word_before(source, rest);
  const bool starts_block =
      std::ranges::count(block_names, word) > 0 && rest.find_first_of("{(") == 0;
  if (!starts_block && !rest.empty()) return;
  source.fail(opening, R"(this "{" is still open at )" +
                           (rest.empty() ? describe_next(rest)
                                         : quote(word) + " on line " +
                                               std::to_string(source.line_number(word))) +
                           R"(. Add the "}" that is missing.)");
}

std::string after_statement(const Source& source, Span rest) {
  const Span word = word_before(source, rest);
  if (plait::contains({"real", "double", "int", "float", "var"}, word)) {
    return R"(names have no types. Drop this word, or write "let" for a local name.)";
  }
  if (word == "return") {
    return R"("return" stands once, as a function's last statement. To choose a value, set a local )"
           R"(name, or write "condition ? yes : no".)";
  }
  if (word == "while") return R"(there is no "while". Use "for a in 1:K", with known bounds.)";
  if (rest.starts_with("{")) {
    return R"(only "if", "else", "for", "at", "flows" and "ode" open braces inside a block.)" +
           suggestion(word, {"if", "else", "for", "flows", "ode"}, "");
  }
  if (rest.starts_with(")") || rest.starts_with("]")) return "this bracket was never opened.";
  if (rest.starts_with("/dt")) return "write a derivative as ode { x' = ... }.";
  const bool follows_value = rest.starts_with("(") || (!rest.empty() && is_word_byte(rest.front()));
  return "expected the end of the statement, not " + describe_next(rest) + "." +
         (follows_value ? R"( Write "*" to multiply, ";" between statements, and [ ] for an index.)"
                        : "");
}

std::string in_brackets(const Source& source, Span rest, Span opening) {
  if (rest.starts_with("=")) return R"(write "==" to compare.)";
  if (rest.starts_with(":"))
    return "a range stands in a slice, as in x[1:3], or after \"in\", as in sum(a in 1:K, ...).";
  const std::string closing = opening.starts_with("(") ? "\")\"" : "\"]\"";
  if (rest.empty() || rest.starts_with("}") || rest.starts_with("{") || rest.starts_with(";") ||
      source.line_number(rest) != source.line_number(opening)) {
    source.fail(opening, "this bracket is never closed. Add " + closing + ", or a missing comma.");
  }
  return "expected an operator, a comma or " + closing + ", not " + describe_next(rest) +
         R"(. Write "*" to multiply.)";
}

std::string expectation(const Source& source, Span rest, Wanted wanted, Span opening) {
  const std::string found = ", not " + describe_next(rest) + ".";
  switch (wanted) {
    case Wanted::block:
      if (rest.starts_with("}")) return R"(this "}" closes nothing. Remove it.)";
      return R"(expected a block, such as "parameters { ... }")" + found;
    case Wanted::body:
      if (opening.empty()) {
        return R"(expected "{")" + found +
               R"( Every statement belongs in a block, such as "parameters { ... }".)";
      }
      return R"(expected "{")" + found + " The braces are needed even for one statement.";
    case Wanted::definition:
      return R"x(expected a function, such as "hill(x, k) = x / (k + x)")x" + found;
    case Wanted::dimension:
      return R"(expected a dimension, such as town or age = ["young", "old"])" + found;
    case Wanted::statement:
      if (rest.find_first_of("+-*/^?") == 0) {
        return "a statement ends with its line. To go on, put this operator at the end of the line "
               "before.";
      }
      return R"(expected a statement, such as "x = 1")" + found;
    case Wanted::end_of_statement:
      return after_statement(source, rest);
    case Wanted::value:
      return "expected a value" + found;
    case Wanted::name:
      return "expected a name" + found;
    case Wanted::range:
      return R"(expected a range, as in "a in 1:K")" + found;
    case Wanted::colon:
      return R"(expected the ":" of "condition ? yes : no")" + found;
    case Wanted::interval:
      return R"x(expected an open interval, as in "in (0, inf)")x" + found;
    case Wanted::rate:
      return R"(expected "at" and a rate, as in "S -> I at beta * I / N")" + found;
    case Wanted::closing_bracket:
      return in_brackets(source, rest, opening);
  }
  return "";
}

}  // namespace

void reject(const Source& source, Span rest, Wanted wanted, Span opening) {
  if (opening.starts_with("{") && wanted != Wanted::value) reject_open_brace(source, rest, opening);
  // The first character of "**", "/*" or "++" has been taken as an operator.
  const bool follows_operator = wanted == Wanted::value && rest.begin() != source.text().begin();
  for (const Span place : {follows_operator ? Span(rest.begin() - 1, rest.end()) : rest, rest}) {
    for (const Habit& habit : habits) {
      const bool reaches_rest = place.begin() + habit.start.size() > rest.begin();
      if (reaches_rest && place.starts_with(habit.start)) source.fail(place, habit.advice);
    }
  }
  source.fail(rest, expectation(source, rest, wanted, opening));
}

}  // namespace plait::equations
