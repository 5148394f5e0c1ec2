// The block `dimensions`.
#pragma once

#include <deque>

#include "checking/array.hpp"
#include "syntax/tree.hpp"
#include "syntax/wording.hpp"

namespace plait::equations {

class Scope;

/// The dimensions of a text. Each gets its labels when it is first used, since its size may be a
/// constant, and other constants may be by dimension.
class Dimensions {
 public:
  explicit Dimensions(Scope& scope) : scope_(scope) {}

  /// Also gives `Kind::dimension` to each index in the model that is only a dimension's name.
  void declare(const Tree& body, Tree& model);

  Words names() const;
  bool contains(Span name) const;
  /// Null if there is none.
  const Dimension* find(Span name);
  /// Refuses a name that is no dimension's.
  const Dimension& at(Span name);
  std::vector<Dimension> all();

  /// The place from 1 of a label in quotation marks. Unless a dimension is `expected`, any may have
  /// it.
  Array place_of(Span quoted, const Dimension* expected);

  Labels labels_of(const Shape& shape, const Indices& indices) const;

 private:
  struct Entry {
    const Tree* definition;
    Dimension dimension;
    bool is_begun = false;
  };

  void mark_indices(Tree& tree) const;
  const Dimension& settled(Entry& entry);
  std::vector<std::string> labels_in_text(const Tree& definition);
  std::vector<std::string> stand_ins(Span name) const;

  Scope& scope_;
  const Tree* model_ = nullptr;
  std::deque<Entry> entries_;
};

}  // namespace plait::equations
