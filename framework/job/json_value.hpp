#pragma once

#include <memory>

#include "framework/support/json.hpp"
#include "plait/abi/context.hpp"
#include "plait/abi/draft/object_keys.hpp"
#include "plait/plugin.hpp"

namespace plait::host {

/// A copy of some JSON, in the form that plugins read.
class JsonValue final : public Implements<Value, ObjectKeys> {
 public:
  JsonValue(const Json& json, std::string location);

  Type type() const override { return type_; }
  double number() const override { return number_; }
  const char* text() const override { return text_.c_str(); }
  std::size_t size() const override { return type_ == Type::list ? children_.size() : 0; }
  const Value& item(std::size_t index) const override;
  const Value& member(const char* key) const override;
  const char* location() const override { return location_.c_str(); }
  View<const char* const> keys() const override { return key_texts_; }

 private:
  explicit JsonValue(std::string location) : location_(std::move(location)) {}
  const Value& absent() const { return absent_ ? *absent_ : *this; }

  Type type_ = Type::absent;
  double number_ = not_a_number;
  std::string text_;
  std::string location_;
  std::vector<std::string> keys_;
  std::vector<const char*> key_texts_;
  std::vector<std::unique_ptr<JsonValue>> children_;
  std::unique_ptr<JsonValue> absent_;  ///< Stands for what this lacks, and has its location.
};

}  // namespace plait::host
