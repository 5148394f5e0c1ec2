#include "checking/dimensions.hpp"

#include <set>

#include "checking/arguments.hpp"
#include "checking/declarations.hpp"
#include "graph/arithmetic.hpp"
#include "syntax/limits.hpp"

namespace plait::equations {
namespace {

Span unquoted(Span label) { return label.substr(1, label.size() - 2); }

void list_labels(const Tree& tree, std::set<Span>& labels) {
  if (tree.kind == Kind::label) labels.insert(unquoted(tree.text));
  for (const Tree& child : tree.children) list_labels(child, labels);
}

void check_labels(const Scope& scope, Span name, const std::vector<std::string>& labels) {
  check_name_count(scope, name, labels.size(), "labels in a dimension");
  std::set<Span> seen;
  for (const std::string& label : labels) {
    if (label.empty() || printable(label, label.size()) != label) {
      scope.fail(name, quote(name) + " has the label " + quote(label) +
                           ", which is empty or cannot be printed. Correct it.");
    }
    if (!seen.insert(label).second)
      scope.fail(name, quote(name) + " has the label " + quote(label) + " twice. Remove one.");
  }
}

}  // namespace

void Dimensions::declare(const Tree& body, Tree& model) {
  for (const Tree& definition : body.children) {
    const Span name = definition[0].text;
    scope_.check_free(name);
    if (entries_.size() == limits::dimensions) {
      scope_.fail(
          name, "a model may have at most " + std::to_string(limits::dimensions) + " dimensions.");
    }
    entries_.push_back({&definition, {std::string(name)}});
  }
  model_ = &model;
  if (!entries_.empty()) mark_indices(model);
}

void Dimensions::mark_indices(Tree& tree) const {
  for (Tree& child : tree.children) {
    if (tree.kind == Kind::reference && contains(bare_word(child))) child.kind = Kind::dimension;
    mark_indices(child);
  }
}

Words Dimensions::names() const {
  Words names;
  for (const Entry& entry : entries_) names.push_back(entry.dimension.name);
  return names;
}

bool Dimensions::contains(Span name) const {
  return std::ranges::any_of(entries_,
                             [&](const Entry& entry) { return entry.dimension.name == name; });
}

const Dimension* Dimensions::find(Span name) {
  for (Entry& entry : entries_) {
    if (entry.dimension.name == name) return &settled(entry);
  }
  return nullptr;
}

const Dimension& Dimensions::at(Span name) {
  if (const Dimension* const found = find(name)) return *found;
  scope_.fail(name, R"(expected a range, as in "a in 1:K", or a name from "dimensions", not )" +
                        quote(name) + "." + suggestion(name, names(), ""));
}

std::vector<Dimension> Dimensions::all() {
  std::vector<Dimension> all;
  all.reserve(entries_.size());
  for (Entry& entry : entries_) all.push_back(settled(entry));
  return all;
}

const Dimension& Dimensions::settled(Entry& entry) {
  if (!entry.dimension.labels.empty()) return entry.dimension;
  const Tree& definition = *entry.definition;
  const Span name = definition[0].text;
  if (std::exchange(entry.is_begun, true))
    scope_.fail(name, "the labels of " + quote(name) + " depend on themselves. Write them out.");
  const FromJob* const job = scope_.data().job;
  const bool is_open = definition.size() == 1;
  std::vector<std::string> labels;
  if (job != nullptr) labels = job->labels(name, is_open);
  if (labels.empty() && !is_open) labels = labels_in_text(definition);
  if (labels.empty() && job == nullptr) labels = stand_ins(name);
  if (labels.empty()) {
    scope_.fail(name, "neither the data nor another table of the job has a column " + quote(name) +
                          ", from which to take its labels. Rename the one or the other, or list "
                          "the labels, as in " +
                          std::string(name) + R"( = ["a", "b"].)");
  }
  check_labels(scope_, name, labels);
  scope_.spend(name, labels.size());
  entry.dimension.labels = std::move(labels);
  return entry.dimension;
}

std::vector<std::string> Dimensions::labels_in_text(const Tree& definition) {
  Expressions expressions(scope_, BlockKind::constants);
  std::vector<std::string> labels;
  if (definition.size() == 2 && definition[1].kind == Kind::list && definition[1].size() > 0) {
    for (const Tree& item : definition[1].children) {
      if (!bare_word(item).empty() && scope_.find(bare_word(item)) == nullptr)
        scope_.fail(item.text, "write a label in quotation marks: " + quote(bare_word(item)) + ".");
      labels.push_back(item.kind == Kind::label ? std::string(unquoted(item.text))
                                                : show(expressions.known_number(item, "a label")));
    }
    return labels;
  }
  if (definition[1].kind == Kind::label)
    scope_.fail(definition[1].text, R"(labels stand in a list, as in ["young", "old"].)");
  const char* const what = "a dimension's size";
  const double first = definition.size() == 2 ? 1 : expressions.known_number(definition[1], what);
  const double last = expressions.known_number(definition.children.back(), what);
  if (!is_whole(first) || !is_whole(last) || last < first || std::abs(first) > 1e9 ||
      last - first >= limits::names) {
    scope_.fail(definition[1].text, "this must give from 1 to " + std::to_string(limits::names) +
                                        " whole numbers as labels, but goes from " + show(first) +
                                        " to " + show(last) + ".");
  }
  labels.resize(static_cast<std::size_t>(last - first) + 1);
  for (std::size_t k = 0; k < labels.size(); ++k) labels[k] = show(first + static_cast<double>(k));
  return labels;
}

/// A text with no job is only being described. It gets the labels that it mentions, and a few more.
std::vector<std::string> Dimensions::stand_ins(Span name) const {
  std::set<Span> mentioned;
  list_labels(*model_, mentioned);
  for (const Entry& entry : entries_) {
    std::set<Span> own;
    list_labels(*entry.definition, own);
    for (const Span label : own) mentioned.erase(label);
  }
  std::vector<std::string> labels(mentioned.begin(), mentioned.end());
  for (const char* number : {" 1", " 2"}) labels.push_back(std::string(name) + number);
  return labels;
}

Array Dimensions::place_of(Span quoted, const Dimension* expected) {
  if (entries_.empty()) scope_.fail(quoted, "names are written without quotation marks.");
  const Span label = unquoted(quoted);
  Array found;
  std::vector<std::string> known;
  for (Entry& entry : entries_) {
    if (expected != nullptr && expected != &entry.dimension) continue;
    const std::vector<std::string>& labels = settled(entry).labels;
    scope_.spend(quoted, labels.size() / 16);
    const auto place = std::ranges::find(labels, label);
    if (place == labels.end()) continue;
    if (found.label_of != nullptr) {
      scope_.fail(quoted, "this is a label of both " + quote(found.label_of->name) + " and " +
                              quote(entry.dimension.name) +
                              R"(. Use it as an index, or after "==" and a loop's index.)");
    }
    found = scope_.graph().constant(static_cast<double>(place - labels.begin() + 1));
    found.label_of = &entry.dimension;
  }
  if (found.label_of != nullptr) return found;
  for (const Entry& entry : entries_) {
    if (expected == nullptr || expected == &entry.dimension)
      known.insert(known.end(), entry.dimension.labels.begin(), entry.dimension.labels.end());
  }
  scope_.fail(quoted, (expected == nullptr ? "no dimension has the label "
                                           : quote(expected->name) + " has no label ") +
                          quote(label) + "." + suggest(printable(label, 60), known));
}

Labels Dimensions::labels_of(const Shape& shape, const Indices& indices) const {
  Labels labels;
  for (std::size_t axis = 0; axis < indices.size(); ++axis) {
    for (std::size_t k = 0; k < entries_.size(); ++k) {
      if (shape[axis].dimension == &entries_[k].dimension) labels.push_back({k, indices[axis]});
    }
  }
  return labels;
}

}  // namespace plait::equations
