// A reader for each format. Each takes text from `decode_text`, and throws `InputError`.
#pragma once

#include "framework/data/roles.hpp"
#include "framework/data/series.hpp"

namespace plait::host {

/// A row for each time.
Series::Content read_table(TextTable table, DataOptions options);

/// Adds the notes and warnings of a table, whose values are in `content` and not yet transformed.
void add_notes(const TextTable& table, const Roles& roles, Series::Content& content);

/// A row for each base.
Series::Content read_fasta(std::string_view text, const DataOptions& options);

/// A row for each individual, with two columns for each locus.
Series::Content read_structure(std::string_view text, const DataOptions& options);
Series::Content read_genotypes(const TextTable& table, const DataOptions& options);

/// Whether the lines come in pairs that start with one name, and go on with whole numbers.
bool looks_like_structure(std::string_view text);

/// Whether the cells are pairs such as 183/185, or whole numbers after a column of individuals.
bool looks_like_genotypes(const TextTable& table);

/// Refuses more rows than the limit.
void check_row_count(std::size_t rows, const std::string& name);

/// Gives the rows the times 1, 2, ...
void number_rows(Series::Content& content);

}  // namespace plait::host
