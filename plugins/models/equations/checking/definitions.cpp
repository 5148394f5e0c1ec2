#include "checking/definitions.hpp"

#include "checking/arguments.hpp"
#include "checking/statements.hpp"

namespace plait::equations {

void define_functions(Scope& scope, const Tree& body) {
  for (const Tree& definition : body.children) {
    const Span name = definition[0].text;
    if (!scope.functions().emplace(name, &definition).second)
      scope.fail(name, "there is already a function " + quote(name) + ". Choose another name.");
    std::set<Span> arguments;
    for (const Tree& argument : definition[1].children) {
      if (bare_word(argument).empty() || !arguments.insert(bare_word(argument)).second)
        scope.fail(argument.text, "each argument is a name of its own, with no size and no value.");
    }
    if (definition[2].kind != Kind::body) continue;
    const std::vector<Tree>& statements = definition[2].children;
    const auto result = std::ranges::find(statements, Kind::result, &Tree::kind);
    if (result == statements.end())
      scope.fail(name, quote(name) + " gives no value. End it with \"return\" and one.");
    if (result + 1 != statements.end())
      scope.fail(result[1].text, "this comes after \"return\", so it would never run.");
  }
}

Array call_defined(Scope& scope, BlockKind block, Expressions& caller, const Tree& call) {
  const Span name = call[0].text;
  const Tree& definition = *scope.functions().at(name);
  Words names;
  for (const Tree& argument : definition[1].children) names.push_back(bare_word(argument));
  std::vector<Array> values;
  for (const Tree* argument : match_arguments(scope, {name, names}, call[1]))
    values.push_back(caller.value(*argument));

  const std::size_t mark = scope.mark();
  scope.enter_function(name);
  for (std::size_t k = 0; k < names.size(); ++k) {
    Variable& variable = scope.declare(names[k], Role::local, values[k].shape);
    variable.braces = 1;
    variable.label_of = values[k].label_of;
    for (std::size_t place = 0; place < values[k].entries.size(); ++place)
      scope.set(scope.slot_of(variable, indices_of(place, variable.shape), name),
                values[k].entries[place]);
  }
  const Replacements none;
  Array result = Statements(scope, block, none).result_of_function(definition[2], caller.time());
  scope.leave_function();
  scope.undo(mark);
  return result;
}

}  // namespace plait::equations
