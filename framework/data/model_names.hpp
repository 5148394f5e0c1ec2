// The names that a model gives to its observations and covariates, among a table's columns.
#pragma once

#include "framework/data/data_options.hpp"
#include "plait/toolkit/text/text_table.hpp"

namespace plait::host {

/// A table that has none of the names of a model's observations is read as for any other model.
/// Covariates are never guessed.
void look_for_model_names(const TextTable& table, DataOptions& options);

/// Moves each column that has the name of one of the model's to that one's place. The others keep
/// their order.
void put_in_model_order(std::vector<std::string>& columns, const std::vector<std::string>& model);

}  // namespace plait::host
