#pragma once

#include "grid.hpp"
#include "serial_dates.hpp"

namespace plait::readers {

/// A sheet as it is stored, and what its user should know of it.
struct Sheet {
  Cells cells;
  std::vector<Range> merged;
  std::vector<std::string> notes, warnings;
};

/// Every function may throw `InputError`.
class Book {
 public:
  struct Tab {
    std::string title;
    std::string part;
    bool hidden = false;
  };

  explicit Book(Package& package);

  /// Those of sheets with cells, and not those of charts.
  const std::vector<Tab>& tabs() const { return tabs_; }

  Sheet sheet(const Tab& tab) const;

 private:
  Book(Package& package, const std::string& path);
  Book(Package& package, const std::string& path, const pugi::xml_document& book);

  Cell cell_of(pugi::xml_node stored, std::size_t style) const;

  Package& package_;
  SerialDates dates_;
  bool awaits_calculation_;
  std::vector<Tab> tabs_;
  std::vector<std::string> strings_;
};

}  // namespace plait::readers
