#include "framework/cluster/ranks.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>

#include "framework/registry/loader.hpp"

namespace plait::host {
namespace {

std::size_t number_in(const char* variable) {
  const char* text = std::getenv(variable);
  return text == nullptr ? 0 : std::strtoul(text, nullptr, 10);
}

/// Slurm's count of tasks means MPI only if srun has set up PMIx for them.
std::size_t launched_processes() {
  if (number_in("PLAIT_NO_MPI") != 0) return 1;
  const bool pmix = std::getenv("PMIX_RANK") != nullptr;
  return std::max({number_in("OMPI_COMM_WORLD_SIZE"), number_in("PMI_SIZE"),
                   pmix ? number_in("SLURM_STEP_NUM_TASKS") : 0});
}

}  // namespace

std::unique_ptr<Ranks> join_ranks() {
  const std::size_t processes = launched_processes();
  if (processes < 2) return nullptr;
  constexpr const char* alone = "Set PLAIT_NO_MPI=1 if each process is meant to run alone.";
  const fs::path file = (installed_plugins() / "../mpi.so").lexically_normal();
  // Open MPI loads parts of itself that need its symbols.
  void* const module = dlopen(file.c_str(), RTLD_NOW | RTLD_GLOBAL);
  void* const entry = module == nullptr ? nullptr : dlsym(module, "plait_join_ranks");
  if (entry == nullptr) {
    throw InputError(
        fmt::format("this Plait cannot use MPI: {}. Install Open MPI and build Plait again. {}",
                    dlerror(), alone));
  }
  std::unique_ptr<Ranks> ranks(reinterpret_cast<Ranks* (*)()>(entry)());
  if (ranks->size() == 1) {
    throw InputError(
        fmt::format("the launcher started {} processes, but they cannot reach one another. Use "
                    "the mpirun of the MPI that Plait was built with. {}",
                    processes, alone));
  }
  return ranks;
}

}  // namespace plait::host
