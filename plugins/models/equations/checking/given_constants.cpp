// The constants whose values come from the job.
#include "checking/declarations.hpp"
#include "checking/statements.hpp"
#include "syntax/wording.hpp"

namespace plait::equations {
namespace {

/// The dimensions of what a statement sets, if each of its indices has one.
Shape shape_by_dimensions(Scope& scope, const Tree& reference) {
  Shape shape;
  for (std::size_t k = 1; k < reference.size(); ++k) {
    const Tree& index = reference[k];
    const Dimension* dimension = nullptr;
    if (index.kind == Kind::dimension) dimension = &scope.dimensions().at(index[0].text);
    const Variable* const loop =
        index.kind == Kind::reference ? scope.find(index[0].text) : nullptr;
    if (loop != nullptr) dimension = loop->label_of;
    if (dimension == nullptr) return {};
    shape.emplace_back(*dimension);
  }
  return shape;
}

/// For a text that is only being described. The entries differ, and are above 0.
Array stand_in(const Shape& shape, double first, Graph& graph) {
  Array array(shape, {});
  for (std::size_t k = 1; k <= entry_count(shape); ++k)
    array.entries.push_back(graph.constant(first / static_cast<double>(k)));
  return array;
}

}  // namespace

/// The job's value replaces all that the text would set. But a constant that the text only declares
/// may then be changed.
bool Statements::take_from_job(const Assignment& assignment) {
  const Span name = assignment.name;
  const FromJob* const job = scope_.data().job;
  const bool only_declares = assignment.value == nullptr && assignment.interval == nullptr;
  const bool is_table = job != nullptr && job->has_table(name);
  if (!only_declares) {
    if (!is_table && !replacements_.contains(name)) return false;
    check_form(assignment, false);
    if (assignment.draws() || assignment.is_derivative()) return false;
    if (const Variable* const earlier = scope_.find(name)) return earlier->grows;
  }
  Shape shape = only_declares ? expressions_.declared_shape(assignment.reference)
                              : shape_by_dimensions(scope_, assignment.reference);
  scope_.check_size(shape, name);
  Array value;
  if (is_table) {
    value = job->table(name, shape, scope_.graph());
  } else if (replacements_.contains(name)) {
    value = replacements_.find(name)->second;
  } else if (job == nullptr) {
    value = stand_in(shape, shape.empty() ? 1 : scope_.data().stand_in, scope_.graph());
  } else {
    scope_.fail(name, quote(name) + R"( needs "=" and a value; or one from the job, as in )" +
                          R"("model": {"file": ..., "constants": {)" + quote(name) +
                          R"(: {"file": "table.csv"}}}.)");
  }
  if (shape.empty()) shape = value.shape;
  if (!value.is_number() && value.shape != shape) {
    scope_.fail(assignment.reference.text, quote(name) + " is " + describe(shape) +
                                               ", but the job gives " + describe(value.shape) +
                                               ".");
  }
  Variable& variable = scope_.declare(name, Role::constant, shape, !only_declares);
  for (std::size_t place = 0; place < entry_count(shape); ++place)
    scope_.set(scope_.slot_of(variable, indices_of(place, shape), name), value.entry(place));
  return true;
}

}  // namespace plait::equations
