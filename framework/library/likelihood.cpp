#include "plait/likelihood.h"

#include <fmt/format.h>

#include <boost/algorithm/string/replace.hpp>
#include <list>
#include <mutex>
#include <nlohmann/json.hpp>

#include "framework/job/saved_job.hpp"
#include "framework/run/stream.hpp"
#include "framework/support/platform.hpp"
#include "plait/abi/filter.hpp"
#include "plait/abi/filter_choice.hpp"

namespace plait::host::in_process {

/// A table in memory under a file's name, so that it is read just as a file is.
class MemoryTable {
 public:
  /// Messages call it by its title. With a null text there is no table.
  MemoryTable(const char* title, const char* text) : title_(title) {
    if (text != nullptr) file_.emplace(title_, text);
  }

  void put_in(JobFile& job, const std::string& key) const {
    if (file_) job.set(key + ".file=" + file_->path());
  }

  std::string with_title(const std::string& message) const {
    return file_ ? boost::replace_all_copy(message, file_->path(), title_) : message;
  }

 private:
  std::string title_;
  std::optional<TransientFile> file_;
};

/// What one thread needs for a pass.
class Evaluator {
 public:
  /// The first one fills in `choice`, and the others take it over.
  Evaluator(const PreparedJob& prepared, std::vector<double>& choice)
      : factory_(prepared.registry(), prepared.series()) {
    constexpr std::size_t usual_particles = 1024;
    const std::string location = child_location("sampler", Filter::kind);
    const Json& sampler = prepared.resolved()["sampler"];
    if (!sampler.contains(Filter::kind)) {
      fail_at("sampler", sampler_name(prepared) + " has no filter. Name a sampler that has one.");
    }
    // Threads of our own would not survive the fork of a process pool.
    filter_.reset(static_cast<Filter*>(factory_.create(
        Filter::kind, factory_.keep(sampler[Filter::kind], location), prepared.problem(), false)));
    if (const char* reason = filter_->refusal(false, PathMethod::none)) fail_at(location, reason);
    filter_->suggest_particles(usual_particles);
    auto* const chooser = find<FilterChoice>(*filter_);
    if (chooser == nullptr) return;
    if (choice.empty()) {
      chooser->choose({}, FilterUse::estimates);
      choice.assign(chooser->choice().begin(), chooser->choice().end());
    }
    chooser->adopt(choice);
  }

  /// The stream is that of a run's first row, so a run with this seed gives the same number.
  double run(View<const double> parameters, std::uint64_t seed) {
    Random random = stream(seed, 0, 0, Purpose::step);
    return filter_->run({.parameters = parameters}, random);
  }

  const FilterChoice* choice() const { return find<FilterChoice>(*filter_); }
  const Messages& messages() { return factory_.messages(); }

 private:
  PluginFactory factory_;
  std::unique_ptr<Filter> filter_;
};

class Likelihood {
 public:
  Likelihood(Registry registry, const JobFile& job)
      : registry_(std::move(registry)), prepared_(registry_, job) {
    prepared_.fix_added_parameters();
    prepared_.plan();
    prepared_.explaining([&] { idle_.emplace_back(prepared_, choice_); });
  }

  Json parameters() const {
    Json list = Json::array();
    for (const Parameter& parameter : parameters_of(prepared_.problem())) {
      for (std::size_t entry = 0; entry < parameter.size; ++entry) {
        const PriorTerm& term = prepared_.prior().terms()[list.size()];
        list.push_back({{"name", term.name},
                        {"free", term.free},
                        {"value", term.free ? not_a_number : term.value},
                        {"lower", parameter.simplex ? 0 : parameter.lower},
                        {"upper", parameter.simplex ? 1 : parameter.upper}});
      }
    }
    return list;
  }

  const Json& job() const { return prepared_.resolved(); }

  std::string filter() const {
    const FilterChoice* const choice = idle_.front().choice();
    return choice != nullptr ? choice->chosen()
                             : job()["sampler"][Filter::kind]["plugin"].get<std::string>();
  }

  std::vector<std::string> warnings() {
    Messages all = prepared_.messages();
    for (const std::string& warning : idle_.front().messages().warnings) all.warn(warning);
    return all.warnings;
  }

  double evaluate(const double* values, std::uint64_t seed) {
    const View<const double> parameters(values, prepared_.prior().terms().size());
    if (!in_range(parameters)) return -infinity;
    std::list<Evaluator> own;
    std::unique_lock lock(mutex_);
    if (idle_.empty()) idle_.emplace_back(prepared_, choice_);
    own.splice(own.end(), idle_, idle_.begin());
    lock.unlock();
    const double result = own.front().run(parameters, seed);
    lock.lock();
    idle_.splice(idle_.begin(), own);
    return result;
  }

 private:
  bool in_range(View<const double> values) const {
    bool inside = true;
    std::size_t k = 0;
    for (const Parameter& parameter : parameters_of(prepared_.problem())) {
      double sum = 0;
      for (const std::size_t end = k + parameter.size; k < end; ++k) {
        const double value = values[k];
        if (std::isnan(value)) {
          throw InputError(fmt::format("{} needs a value.", prepared_.prior().terms()[k].name));
        }
        sum += value;
        inside &=
            parameter.simplex ? value >= 0 : value > parameter.lower && value < parameter.upper;
      }
      inside &= !parameter.simplex || std::abs(sum - 1) <= 1e-8;
    }
    return inside && prepared_.prior().is_definite(values);
  }

  Registry registry_;
  PreparedJob prepared_;
  std::mutex mutex_;
  std::vector<double> choice_;
  std::list<Evaluator> idle_;  ///< As many as there have been calls at once.
};

std::vector<std::string> texts_of(const char* const* list) {
  std::vector<std::string> texts;
  for (; list != nullptr && *list != nullptr; ++list) texts.emplace_back(*list);
  return texts;
}

thread_local std::string last_error;

template <class Work>
int status_of(Work work) {
  try {
    work();
    return 0;
  } catch (const InputError& error) {
    last_error = error.what();
    return 2;
  } catch (const std::exception& error) {
    last_error = error.what();
  } catch (...) {
    last_error = "a plugin threw something that is not a std::exception.";
  }
  return 1;
}

}  // namespace plait::host::in_process

namespace host = plait::host;
namespace in_process = host::in_process;

struct PlaitLikelihood {
  std::unique_ptr<in_process::Likelihood> likelihood;
  std::string description;
};

int plait_likelihood_open(const char* job, const char* const* changes,
                          const char* const* plugin_path, const char* data, const char* covariates,
                          PlaitLikelihood** likelihood) {
  *likelihood = nullptr;
  return in_process::status_of([&] {
    if (job == nullptr) throw plait::InputError("there is no job.");
    host::Registry registry(host::plugin_search_path(in_process::texts_of(plugin_path)));
    host::JobFile file = job[0] == '{' ? host::JobFile(job, std::filesystem::current_path())
                                       : host::open_job(registry, job);
    for (const std::string& change : in_process::texts_of(changes)) file.set(change);
    const in_process::MemoryTable rows("the data", data);
    const in_process::MemoryTable grid("the table of covariates", covariates);
    rows.put_in(file, "data");
    grid.put_in(file, "data.covariates");
    const auto titled = [&](const std::string& text) {
      return rows.with_title(grid.with_title(text));
    };
    auto made = std::make_unique<PlaitLikelihood>();
    try {
      made->likelihood = std::make_unique<in_process::Likelihood>(std::move(registry), file);
    } catch (const plait::InputError& error) {
      throw plait::InputError(titled(error.what()));
    }
    std::vector<std::string> warnings = made->likelihood->warnings();
    std::ranges::transform(warnings, warnings.begin(), titled);
    made->description = host::to_text({{"parameters", made->likelihood->parameters()},
                                       {"job", host::to_text(made->likelihood->job())},
                                       {"filter", made->likelihood->filter()},
                                       {"warnings", warnings}});
    *likelihood = made.release();
  });
}

const char* plait_likelihood_describe(const PlaitLikelihood* likelihood) {
  return likelihood->description.c_str();
}

int plait_likelihood_evaluate(PlaitLikelihood* likelihood, const double* parameters, uint64_t seed,
                              double* log_likelihood) {
  return in_process::status_of(
      [&] { *log_likelihood = likelihood->likelihood->evaluate(parameters, seed); });
}

void plait_likelihood_close(PlaitLikelihood* likelihood) { delete likelihood; }

const char* plait_last_error() { return in_process::last_error.c_str(); }
