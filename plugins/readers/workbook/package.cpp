// ECMA-376 part 2. libzip opens the archive, and pugixml reads its parts.
#include "package.hpp"

#include <fmt/format.h>

#include <array>
#include <cstring>
#include <filesystem>

#include "plait/toolkit/text/binary_formats.hpp"

namespace plait::readers {
namespace {

struct PrefixRemover final : pugi::xml_tree_walker {
  bool for_each(pugi::xml_node& node) override {
    if (std::strchr(node.name(), ':') != nullptr)
      node.set_name(without_prefix(node.name()).c_str());
    return true;
  }
};

}  // namespace

std::string without_prefix(std::string_view name) {
  return std::string(name.substr(name.find(':') + 1));
}

Package::Package(const DataFile& file, const Reading& reading) : file_(file), reading_(reading) {
  zip_source_t* const source =
      zip_source_buffer_create(file.content.data(), file.content.size(), 0, nullptr);
  archive_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
  if (archive_) return;
  zip_source_free(source);
  refuse();
}

void Package::refuse() const {
  const std::string other = describe_binary(file_.text());
  if (archive_ && !other.starts_with("an Excel workbook"))
    throw InputError(fmt::format("{} is {}", file_.name, other));
  throw InputError(
      fmt::format("{} is a zip archive, but not a sound spreadsheet: it is damaged or cut short. "
                  "Fetch it again, or save the sheet as CSV.",
                  file_.name));
}

pugi::xml_document Package::part(const std::string& path) {
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
      zip_fopen(archive_.get(), path.c_str(), ZIP_FL_NOCASE), zip_fclose);
  if (!file) refuse();
  std::string text;
  std::array<char, 1 << 16> chunk{};
  while (const zip_int64_t size = zip_fread(file.get(), chunk.data(), chunk.size())) {
    if (size < 0) refuse();
    count(size);
    text.append(chunk.data(), size);
  }
  pugi::xml_document document;
  if (!document.load_buffer(text.data(), text.size(),
                            pugi::parse_default | pugi::parse_ws_pcdata_single))
    refuse();
  PrefixRemover remover;
  document.traverse(remover);
  return document;
}

std::vector<Package::Link> Package::links(const std::string& path) {
  const std::filesystem::path own = path;
  const std::string list = own.parent_path() / "_rels" / (own.filename().string() + ".rels");
  std::vector<Link> links;
  if (zip_name_locate(archive_.get(), list.c_str(), ZIP_FL_NOCASE) < 0) return links;
  const pugi::xml_document document = part(list);
  for (const pugi::xml_node link : document.document_element()) {
    const std::string type = link.attribute("Type").value();
    const std::filesystem::path target = own.parent_path() / link.attribute("Target").value();
    links.push_back({link.attribute("Id").value(), type.substr(type.rfind('/') + 1),
                     target.lexically_normal().relative_path()});
  }
  return links;
}

}  // namespace plait::readers
