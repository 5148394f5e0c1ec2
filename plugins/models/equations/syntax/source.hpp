#pragma once

#include <string>
#include <string_view>

namespace plait::equations {

/// A piece of a `Source`'s text. Its address is its position.
using Span = std::string_view;

/// A model's text, and the messages that point into it.
class Source {
 public:
  /// `name` is only shown, never opened.
  Source(std::string name, std::string text);
  Source(const Source&) = delete;
  Source& operator=(const Source&) = delete;

  const std::string& name() const { return name_; }
  Span text() const { return text_; }

  /// From 1.
  std::size_t line_number(Span where) const;

  /// "file:line:column: message", then the line, with a mark under the column.
  std::string point_at(Span where, const std::string& message) const;

  /// "line 3, `x = 1`: reason", on one line.
  std::string cite(Span where, const std::string& reason) const;

  /// Throws `InputError`.
  [[noreturn]] void fail(Span where, const std::string& message) const;

 private:
  /// The parts of its line before `where` and from there on, each cut to a readable length.
  std::pair<std::string, std::string> line_around(Span where) const;
  Span line_before(Span where) const;

  std::string name_;
  std::string text_;
};

}  // namespace plait::equations
