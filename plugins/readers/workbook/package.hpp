#pragma once

#include <zip.h>

#include <memory>
#include <pugixml.hpp>
#include <string>
#include <vector>

#include "plait/abi/reader.hpp"

namespace plait::readers {

/// The parts of a workbook's zip archive. Every function may throw `InputError`.
class Package {
 public:
  struct Link {
    std::string id;
    std::string type;  ///< The last word of its address, such as "worksheet".
    std::string part;
  };

  Package(const DataFile& file, const Reading& reading);

  /// Its elements have no prefixes, which some writers put before every name.
  pugi::xml_document part(const std::string& path);

  /// What a part refers to, or the package itself if `path` is empty.
  std::vector<Link> links(const std::string& path);

  /// Counts what the reader makes of the file towards the limit on unpacking.
  void count(std::size_t bytes) { reading_.check_size(unpacked_ += bytes); }

  [[noreturn]] void refuse() const;

 private:
  const DataFile& file_;
  const Reading& reading_;
  std::unique_ptr<zip_t, void (*)(zip_t*)> archive_ = {nullptr, zip_discard};
  std::size_t unpacked_ = 0;
};

std::string without_prefix(std::string_view name);

}  // namespace plait::readers
