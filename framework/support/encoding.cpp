#include "framework/support/encoding.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <optional>

#include "plait/abi/interface.hpp"
#include "plait/toolkit/text/binary_formats.hpp"

namespace plait::host {
namespace {

using namespace std::string_view_literals;

/// Nothing, if the bytes are not valid in that encoding.
std::optional<std::string> to_utf8(std::string& bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(3 * bytes.size(), '\0');
  char* from = bytes.data();
  char* to = text.data();
  std::size_t unread = bytes.size();
  std::size_t room = text.size();
  iconv(converter, &from, &unread, &to, &room);
  iconv_close(converter);
  if (unread > 0) return std::nullopt;
  text.resize(text.size() - room);
  return text;
}

/// UTF-16 or UTF-32, by the byte-order mark or by the zeros in the first two letters; or null.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (bytes.size() < 4) return nullptr;
  if (bytes[0] != 0 && bytes[1] == 0 && bytes[2] != 0 && bytes[3] == 0) return "UTF-16LE";
  if (bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0 && bytes[3] != 0) return "UTF-16BE";
  return nullptr;
}

/// Python's csv module on Windows can end lines with "\r\r\n".
void unify_line_ends(std::string& text) {
  std::size_t kept = std::min(text.find('\r'), text.size());
  for (std::size_t k = kept; k < text.size(); ++k) {
    const std::string_view rest = std::string_view(text).substr(k);
    if (rest.starts_with("\r\n") || rest.starts_with("\r\r\n")) continue;
    text[kept++] = text[k] == '\r' ? '\n' : text[k];
  }
  text.resize(kept);
}

}  // namespace

std::string decode_text(std::string bytes, const std::string& name) {
  if (const std::string binary = describe_binary(bytes); !binary.empty())
    throw InputError(name + " is " + binary);
  const auto is_ascii = [](char byte) { return static_cast<unsigned char>(byte) < 0x80; };
  std::optional<std::string> text;
  if (const char* encoding = wide_encoding(bytes)) {
    text = to_utf8(bytes, encoding);
  } else if (std::all_of(bytes.begin(), bytes.end(), is_ascii)) {
    text = std::move(bytes);
  } else {
    text = to_utf8(bytes, "UTF-8");
    if (!text) text = to_utf8(bytes, "WINDOWS-1252");
  }
  if (!text || text->find('\0') != std::string::npos) {
    throw InputError(name +
                     " is not text in UTF-8, UTF-16 or Windows-1252. If it is text, save it as "
                     "UTF-8. Otherwise export its table as CSV.");
  }
  if (text->starts_with("\xEF\xBB\xBF")) text->erase(0, 3);
  unify_line_ends(*text);
  return std::move(*text);
}

std::string path_as_text(const std::string& path) {
  std::string bytes = path;
  if (to_utf8(bytes, "UTF-8")) return path;
  std::string text = "file://";
  for (const unsigned char byte : path) {
    text += byte < 0x80 && byte != '%' ? std::string(1, static_cast<char>(byte))
                                       : fmt::format("%{:02X}", byte);
  }
  return text;
}

std::string path_from_text(const std::string& text) {
  if (!text.starts_with("file:///")) return text;
  std::string path;
  for (std::size_t k = text.find("//") + 2; k < text.size(); ++k) {
    unsigned char byte = text[k];
    if (byte == '%' && k + 2 < text.size()) {
      const char* const digits = &text[k + 1];
      k = std::from_chars(digits, digits + 2, byte, 16).ptr - text.data() - 1;
    }
    path += static_cast<char>(byte);
  }
  return path;
}

}  // namespace plait::host
