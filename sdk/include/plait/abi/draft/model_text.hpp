#pragma once

#include "plait/abi/interface.hpp"
#include "plait/abi/views.hpp"

namespace plait {

/// An extension of a model that is read from a file, so that its manifest cannot describe it.
///
/// Such a plugin's manifest has a `file_ending`. The host reads the file, and gives its content in
/// the option `text` and its name in the option `file`. Before it reads the data, the host makes
/// the model once on a `Data` with no rows and no columns, to learn which columns to read.
class ModelText : public Extension<ModelText> {
 public:
  static constexpr const char* id = "model-text/draft-1";

  /// The names of the covariates that the model reads.
  virtual View<const char* const> covariates() const = 0;

  /// Why the model lacks the capability called `capability`, with the line that prevents it; or
  /// null if it has it, or no text could give it. The words live as long as the model.
  virtual const char* obstacle(const char* capability) const = 0;
};

}  // namespace plait
