#pragma once

#include "syntax/tree.hpp"

namespace plait::equations {

/// The parts of a tree of `Kind::assignment`.
struct Assignment {
  explicit Assignment(const Tree& tree)
      : text(tree.text), reference(tree[0]), name(tree[0][0].text) {
    if (tree.size() % 2 == 0) interval = &tree[1];
    if (tree.size() < 3) return;
    symbol = tree[tree.size() - 2].text;
    value = &tree.children.back();
  }

  bool draws() const { return symbol == "~"; }
  bool is_derivative() const { return symbol.starts_with("'"); }
  /// Such as `+=`.
  bool updates() const { return symbol.size() == 2 && !is_derivative(); }

  Span text;
  const Tree& reference;
  Span name;
  const Tree* interval = nullptr;
  Span symbol;
  const Tree* value = nullptr;
};

}  // namespace plait::equations
