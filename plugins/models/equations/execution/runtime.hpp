// Capabilities that are built only when they are asked for, so that other runs start no later.
#pragma once

#include <memory>

#include "execution/schedule.hpp"
#include "plait/abi/interface.hpp"

namespace plait::equations {

/// All of it outlives a capability.
struct Runtime {
  Graph& graph() const { return *model.checked.is_possible->graph; }

  const LoadedModel& model;
  const Surroundings& surroundings;
  const Schedule& schedule;
};

// Each is called at most once for a model, with the graph locked. The object's extension is the
// model's. They throw `Obstacle` if the text lacks it, and every run may ask, so that must be
// cheap.

std::unique_ptr<Interface> make_derivatives(const Runtime& runtime);
std::unique_ptr<Interface> make_rough_parameters(const Runtime& runtime);
std::unique_ptr<Interface> make_places(const Runtime& runtime);
std::unique_ptr<Interface> make_finite_chain(const Runtime& runtime);
std::unique_ptr<Interface> make_linear_derivatives(const Runtime& runtime);
std::unique_ptr<Interface> make_noise_form(const Runtime& runtime);
std::unique_ptr<Interface> make_steering(const Runtime& runtime);

class OnDemand {
 public:
  /// For a capability that is none of these, or is absent with no reason to give, both are null.
  struct Answer {
    const void* extension = nullptr;
    const char* obstacle = nullptr;
  };

  explicit OnDemand(const Runtime& runtime) : runtime_(runtime) {}

  /// Many threads may ask.
  Answer ask(const char* id) const;

 private:
  struct Attempt {
    std::unique_ptr<Interface> made;
    std::string obstacle;
  };

  Runtime runtime_;
  mutable std::map<std::string_view, Attempt> attempts_;
};

}  // namespace plait::equations
