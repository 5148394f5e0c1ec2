// Writes `report.html`: one file with no script, which asks nothing of the network.
#include <fmt/format.h>

#include <fstream>
#include <sstream>

#include "../common/profile.hpp"
#include "views/views.hpp"

namespace plait::analyses {
namespace {

/// The titles of a page's sections, and of its job, without which it has no priors and no data.
std::vector<std::string> parts_of_page(std::string_view page) {
  std::vector<std::string> titles;
  for (const std::string_view start : {"<section><h2>", "</section>\n<details><summary>"}) {
    for (std::size_t at = page.find(start); at != std::string_view::npos;
         at = page.find(start, at)) {
      at += start.size();
      titles.emplace_back(page.substr(at, page.find('<', at) - at));
    }
  }
  return titles;
}

class Report final : public BuiltIn {
 public:
  using BuiltIn::BuiltIn;

  bool run(Workspace& workspace) override {
    FinishedRun& fitted = workspace.run("");
    const std::string file = fs::path(fitted.folder()) / "report.html";
    if (!is_backtest(fitted)) {
      const std::string page = is_profile(fitted) ? Profile::of(fitted).page() : page_of(fitted);
      // After a fit, an earlier page is of other draws.
      if (workspace.occasion() != Occasion::command || !is_fuller(file, page))
        workspace.write(file.c_str(), page.c_str());
    } else if (!fs::exists(file)) {
      fail_at(fitted.folder(), "this is a backtest, whose report `plait resume` writes.");
    }
    if (workspace.occasion() == Occasion::command) workspace.write("-", (file + "\n").c_str());
    return true;
  }

 private:
  /// Whether the file has a part that `page` lacks. If so, it warns.
  bool is_fuller(const std::string& file, const std::string& page) const {
    std::ostringstream earlier;
    earlier << std::ifstream(file).rdbuf();
    std::vector<std::string> lost = parts_of_page(earlier.str());
    std::erase_if(lost, [kept = parts_of_page(page)](const std::string& part) {
      return contains(kept, part);
    });
    if (lost.empty()) return false;
    context().warn(fmt::format(R"({} is left as it was, since a new report would lack "{}". Put )"
                               "back the files that the run had, or remove the report first.",
                               file, join(lost, R"(", ")"))
                       .c_str());
    return true;
  }

  std::string page_of(FinishedRun& fitted) const {
    require_draws(fitted);
    const Outputs outputs = Outputs::of(fitted);
    std::vector<NamedTable> tables;
    for (const std::string& name : outputs.summary.tables) {
      if (const View<const Field> columns = fitted.table(name.c_str(), ""); !columns.empty())
        tables.push_back({name, columns});
    }
    return report_page(outputs, tables, job_of(fitted), fitted.title(), forecast_of(fitted));
  }

  View<const Field> forecast_of(FinishedRun& fitted) const try {
    return fitted.table("forecast", "name");
  } catch (const InputError& error) {
    context().warn(fmt::format("The report lacks the forecast: {}", error.what()).c_str());
    return {};
  }

  const ReadyJob* job_of(FinishedRun& fitted) const try {
    fitted.job().settings();
    return &fitted.job();
  } catch (const InputError& error) {
    context().warn(fmt::format("The report lacks the priors and the data, because of job.json: {}",
                               error.what())
                       .c_str());
    return nullptr;
  }
};

}  // namespace
}  // namespace plait::analyses

PLAIT_EXPORT(plait::analyses::Report)
