#include "tests/fuzz/targets.hpp"

#include <nlohmann/json.hpp>

#include "framework/checkpoint/chain_checkpoint.hpp"
#include "framework/job/readers_of.hpp"
#include "framework/job/saved_job.hpp"
#include "framework/job/stored_rows.hpp"
#include "framework/output/draws.hpp"
#include "framework/output/states.hpp"
#include "framework/output/tables.hpp"
#include "framework/support/checksum.hpp"
#include "framework/support/encoding.hpp"
#include "framework/support/fields.hpp"
#include "tests/fuzz/data_files.hpp"

namespace plait::test {
namespace {

using namespace host;

/// So that no job makes a fuzzer open a file.
std::unique_ptr<Series> small_series(bool panel = false) {
  if (!panel) return std::make_unique<Series>(parse_series("y\n0.4\n-1.2\n0.1\n", {}));
  DataOptions options;
  options.unit = "site";
  return std::make_unique<Series>(parse_series("site,y\na,0.4\na,-1.2\nb,0.1\n", options));
}

void read_job(const std::string& input, const Registry& registry) {
  const JobFile job(decode_text(input, "job"), "");
  for (const char* part : {"model", "parameters"}) {
    if (to_text(job.json().value(part, Json())).find("\"file\"") != std::string::npos)
      throw InputError("a fuzzer opens no file that its input names.");
  }
  const DataOptions options =
      parse_data_options(job.json().value("data", Json::object()), "", readers_of(registry));
  static_cast<void>(to_json(options));
  PreparedJob prepared(registry, job, small_series(!options.unit.empty()));
  prepared.plan();
  PreparedJob again(registry, JobFile(saved_job(prepared), ""),
                    small_series(!options.unit.empty()));
  again.plan();
  require(changed_key(saved_job(prepared), saved_job(again)).empty(),
          "the saved job is another job");
}

void read_manifest(const std::string& input, const Registry& /*registry*/) {
  for (const OptionSpec& option : parse_manifest(input, "plugin.json").options) {
    static_cast<void>(option.range());
  }
}

/// No fuzzer could guess a checksum, so the input is given the right one.
void read_checkpoint(const std::string& input, const Registry& registry) {
  static const PreparedJob prepared(registry, JobFile(R"({"model": "stochastic-volatility"})", ""),
                                    small_series());
  Fields fields(sealed(input));
  if (!fields.texts("times").empty()) {
    StoredRows stored = StoredRows::parse(sealed(input));
    const SeenRows rows = stored.lend();
    require(rows.values.size() == rows.times.size() * rows.names.size() &&
                rows.observations <= rows.names.size(),
            "the rows have no shape");
  }
  static_cast<void>(changed_key(fields.text("job"), "{}"));
  const std::vector chains = {
      ChainCheckpoint::load(fields, {.warmup = 2}, prepared.problem()).results};
  static_cast<void>(collect_draws(chains));
  const Reporter reporter(prepared.problem());
  static_cast<void>(states_table(summarise_states(chains, true), prepared.series(), reporter));
  static_cast<void>(pooled_tables(chains, *prepared.problem().model));
  static_cast<void>(last_states_tables(chains, reporter));
}

template <void (*Read)(const std::string&, const Registry&)>
bool accepts(const std::string& input, const Registry& registry) {
  try {
    Read(input, registry);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

const std::map<std::string, FuzzTarget>& fuzz_targets() {
  static const std::map<std::string, FuzzTarget> targets = {
      {"data", accepts<read_data>},
      {"workbook", accepts<read_workbook>},
      {"job", accepts<read_job>},
      {"manifest", accepts<read_manifest>},
      {"checkpoint", accepts<read_checkpoint>}};
  return targets;
}

std::string sealed(std::string bytes) {
  const std::uint64_t sum = checksum(bytes);
  for (int shift = 0; shift < 64; shift += 8) bytes += static_cast<char>(sum >> shift);
  return bytes;
}

}  // namespace plait::test
