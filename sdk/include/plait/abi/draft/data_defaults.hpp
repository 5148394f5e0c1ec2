#pragma once

#include "plait/abi/data.hpp"
#include "plait/abi/interface.hpp"

namespace plait {

/// Takes what a model has chosen, and copies it. Values are in the words of a job, as JSON.
class Choices {
 public:
  /// The value that the model took for one of its options. It goes into the run's job.json, so the
  /// model that is made from it must be the same.
  virtual void option(const char* name, const char* value) = 0;
  /// A default for the parameter called `name`, in place of the one that it declares.
  virtual void prior(const char* name, const char* value) = 0;

  /// As those of `Context`. So that a resumed run says the same, they should not depend on whether
  /// the job or the model chose an option.
  virtual void warn(const char* message) = 0;
  virtual void note(const char* name, const char* text) = 0;

 protected:
  ~Choices() = default;
};

/// An extension of a model whose defaults depend on the data, or that knows which data it cannot
/// fit. The host calls it once, straight after making the model.
class DataDefaults : public Extension<DataDefaults> {
 public:
  static constexpr const char* id = "data-defaults/draft-1";

  /// `data` are those that the model was made for. All of them may be missing.
  virtual void choose(const Data& data, Choices& choices) const = 0;
};

}  // namespace plait
