#include "graph/function.hpp"

#include <algorithm>

namespace plait::equations {

const Statement* Function::first_giving(const TermTest& test) const {
  const auto found = std::ranges::find_if(statements, [&](const Statement& statement) {
    return std::ranges::any_of(statement.values, test);
  });
  return found == statements.end() ? nullptr : &*found;
}

Function Function::rebuilt(Substitution& substitution) const {
  Function image = *this;
  for (Statement& statement : image.statements) {
    statement.guard = substitution(statement.guard);
    statement.values = substitution(statement.values);
    for (Statement::Reading& reading : statement.readings) {
      reading.value = substitution(reading.value);
    }
  }
  image.outputs = substitution(outputs);
  return image;
}

}  // namespace plait::equations
