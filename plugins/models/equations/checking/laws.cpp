#include "checking/laws.hpp"

#include "checking/arguments.hpp"
#include "graph/arithmetic.hpp"
#include "graph/covariance.hpp"
#include "graph/tails.hpp"

namespace plait::equations {
namespace {

/// Each truncation doubles the work on the laws within it.
constexpr std::size_t deepest_law = 4;

Signature signature_of(const LawInfo& info, const Tree& call) {
  Words names;
  for (const LawInfo::Argument& argument : info.arguments) names.push_back(argument.name);
  if (info.law == Law::mixture) {
    const auto is_part = [](const Tree& each) {
      return each.kind != Kind::named || each[0].text == "weights";
    };
    const auto count = std::ranges::count_if(call[1].children, is_part);
    names.resize(std::max(names.size(), static_cast<std::size_t>(count)), "law");
  }
  Signature signature = {call[0].text, names};
  if (info.law == Law::flat || info.law == Law::stationary) return signature;
  if (info.law != Law::uniform) signature.options = {"lower", "upper"};
  signature.options.emplace_back("floor");
  return signature;
}

void add_readings(GivenLaw::Entry& entry, const std::vector<Statement::Reading>& more) {
  entry.readings.insert(entry.readings.end(), more.begin(), more.end());
}

/// A count with a mean of 0 has no value above 0, but cut off there it has a limit: its least
/// value.
Form short_of_limit(Form form) {
  if (form.law != Law::poisson && form.law != Law::negative_binomial) return form;
  form.arguments[0] = select(form[0], form[0], 1e-250);
  return form;
}

}  // namespace

const LawInfo& LawReader::law_of(const Tree& call) const {
  if (call.kind != Kind::call) {
    scope_.fail(call.text,
                use_ == Use::function
                    ? "expected a law here, such as gamma(shape, rate)."
                    : "expected one law after \"~\", such as normal(mean, sd). Put any "
                      "arithmetic in its arguments; to set a value exactly, write \"=\".");
  }
  Words known;
  for (const LawInfo& law : all_laws()) {
    if (law.name == call[0].text) return law;
    if (!law.name.empty()) known.push_back(law.name);
  }
  fail_unknown_call(scope_, call[0].text, "law", known);
}

void LawReader::check_place(const LawInfo& info, Span where, bool is_outermost) const {
  if (info.law == Law::custom && use_ != Use::observation)
    scope_.fail(where, "custom gives only a density, so it can be observed but not drawn from.");
  const bool is_start = info.law == Law::flat || info.law == Law::stationary;
  if (is_start && use_ != Use::first_state)
    scope_.fail(where, quote(info.name) + " is a law for a first state, in \"initial\".");
  if ((is_start || info.law == Law::custom) && !is_outermost)
    scope_.fail(where, quote(info.name) + " stands alone after \"~\", and in no other law.");
}

GivenLaw LawReader::read(const Tree& call, std::size_t depth) {
  if (depth == deepest_law)
    scope_.fail(call.text,
                "laws nest at most " + std::to_string(deepest_law) + " deep. Join the mixtures.");
  const bool is_outermost = depth == 0;
  if (!is_outermost && call.kind != Kind::call)
    scope_.fail(call.text, "expected a law here, such as poisson(mean).");
  const LawInfo& info = law_of(call);
  check_place(info, call.text, is_outermost);
  const Signature signature = signature_of(info, call);
  Trees given = match_arguments(scope_, signature, call[1]);
  std::map<Span, const Tree*> options;
  for (std::size_t k = 0; k < signature.options.size(); ++k)
    options[signature.options[k]] = given[signature.required + k];
  given.resize(signature.required);

  GivenLaw law = [&] {
    if (info.law == Law::mixture) return mixture(call, given, depth);
    if (info.law == Law::zero_inflated) return zero_inflated(call, given, depth);
    if (info.law == Law::multi_normal) return multi_normal(call, given);
    if (info.law == Law::categorical || info.law == Law::multinomial)
      return of_probabilities(info, given);
    return plain(info, call, given);
  }();
  if (options["lower"] != nullptr || options["upper"] != nullptr)
    law = truncated(law, call, options["lower"], options["upper"]);
  const Tree* const floor = options["floor"];
  if (floor == nullptr) return law;
  if (use_ != Use::observation)
    scope_.fail(floor->text, "a floor is added to the density of an observation. Remove this one.");
  if (!is_outermost)
    scope_.fail(floor->text, "a floor is added to the whole density. Give it to the outer law.");
  return floored(law, *floor);
}

void LawReader::require_cdf(const GivenLaw& law, Span where, const std::string& need) const {
  const std::string_view name = law.entries[0].form.lacking_cdf();
  if (name.empty()) return;
  scope_.fail(where, need + " needs a distribution function, and " + quote(name) + " has none.");
}

Array LawReader::argument(const Tree& tree, const std::string& name, Domain domain) {
  Array value = expressions_.value(tree);
  for (const Term entry : value.entries) {
    if (is_sure_ && entry.is(Op::constant) && !contains(domain, entry->number)) {
      scope_.fail(tree.text,
                  name + " " + requirement(domain) + ", but is " + show(entry->number) + ".");
    }
  }
  return value;
}

Array LawReader::weights(const Tree& tree, const std::string& name) {
  Array value = argument(tree, name, Domain::nonnegative);
  if (is_sure_ && std::ranges::all_of(value.entries, [](Term entry) { return entry.is(0.0); }))
    scope_.fail(tree.text, "these are all 0, but they are divided by their sum.");
  return value;
}

Shape LawReader::common_shape(Span where, const std::vector<Shape>& shapes) const {
  Shape common;
  for (const Shape& shape : shapes) {
    if (!common.empty() && !shape.empty() && shape != common) {
      scope_.fail(where, "this works entry by entry, but has " + describe(common) + " and " +
                             describe(shape) + ". Write a matrix product as A @ x.");
    }
    merge_into(common, shape);
  }
  return common;
}

GivenLaw LawReader::each_changed(
    const GivenLaw& law, Span where, const std::vector<Array>& arrays,
    const std::function<void(GivenLaw::Entry&, const Terms&)>& change) {
  std::vector<Shape> shapes = {law.shape};
  for (const Array& array : arrays) shapes.push_back(array.shape);
  GivenLaw changed = {common_shape(where, shapes)};
  for (std::size_t place = 0; place < (law.is_joint() ? 1 : entry_count(changed.shape)); ++place) {
    Terms terms;
    for (const Array& array : arrays) terms.push_back(array.entry(place));
    scope_.spend(where, 1 + law.entry(place).readings.size());
    change(changed.entries.emplace_back(law.entry(place)), terms);
  }
  return changed;
}

GivenLaw LawReader::plain(const LawInfo& info, const Tree& call, const Trees& given) {
  const auto name = [&](std::size_t k) {
    return "the law's " + std::string(info.arguments[k].name);
  };
  std::vector<Array> arrays;
  for (std::size_t k = 0; k < given.size(); ++k) {
    arrays.push_back(argument(*given[k], name(k), info.arguments[k].domain));
    if (info.law == Law::custom && !arrays[k].is_number()) expressions_.number(*given[k]);
  }
  const GivenLaw bare = {{}, {{{info.law, {}}, {}}}};
  return each_changed(bare, call.text, arrays, [&](GivenLaw::Entry& entry, const Terms& terms) {
    entry.form.arguments = terms;
    if (info.law == Law::gamma_noise) entry.form.arguments.push_back(expressions_.step(call.text));
    for (std::size_t k = 0; k < terms.size(); ++k)
      entry.readings.push_back({name(k), terms[k], info.arguments[k].domain});
  });
}

/// A categorical or a multinomial law.
GivenLaw LawReader::of_probabilities(const LawInfo& info, const Trees& given) {
  GivenLaw::Entry entry = {{info.law, {}}, {}};
  if (info.law == Law::multinomial) {
    const Array size = argument(*given[0], "the law's size", Domain::count);
    entry.form.arguments = {size.is_number() ? size.entry(0) : expressions_.number(*given[0])};
    entry.readings = {{"the law's size", size.entry(0), Domain::count}};
  }
  const Tree& tree = *given.back();
  const Domain domain = info.arguments.back().domain;
  const Array shares = info.law == Law::multinomial ? weights(tree, "a probability")
                                                    : argument(tree, "a probability", domain);
  if (shares.shape.size() != 1) {
    scope_.fail(tree.text,
                "expected an array of probabilities, such as [0.2, 0.8] or a matrix's row P[s], "
                "but this is " +
                    describe(shares.shape) + ".");
  }
  for (const Term share : shares.entries) {
    entry.form.arguments.push_back(share);
    entry.readings.push_back({"a probability", share, domain});
  }
  return {info.law == Law::multinomial ? shares.shape : Shape(), {entry}};
}

GivenLaw LawReader::multi_normal(const Tree& call, const Trees& given) {
  const Array mean = argument(*given[0], "the law's mean", Domain::real);
  const Array covariance = argument(*given[1], "the law's covariance", Domain::real);
  if (covariance.shape.size() != 2 || covariance.shape[0] != covariance.shape[1]) {
    scope_.fail(given[1]->text, "the covariance must be a square matrix, but this is " +
                                    describe(covariance.shape) +
                                    ". For independent entries, write normal(mean, sd).");
  }
  const std::size_t size = covariance.shape[0];
  if (!mean.is_number() && mean.shape != Shape{size}) {
    scope_.fail(given[0]->text, "the covariance is " + describe(covariance.shape) +
                                    ", so the mean must be " + describe(Shape{size}) +
                                    " or one number, but this is " + describe(mean.shape) + ".");
  }
  scope_.spend(call.text, size * size * size);
  Form form = {Law::multi_normal, {}};
  for (std::size_t k = 0; k < size; ++k) form.arguments.push_back(mean.entry(k));
  form.arguments.insert(form.arguments.end(), covariance.entries.begin(), covariance.entries.end());
  Term is_sound = scope_.graph().constant(1);
  for (const Term deviation : CovarianceFactors(form).deviations)
    is_sound = both(is_sound, negation(is_nan(deviation)));
  if (is_sure_ && is_sound.is(0.0))
    scope_.fail(given[1]->text, std::string("the covariance ") + requirement(Domain::sound) + ".");
  Shape shape = {covariance.shape[0]};
  merge_into(shape, mean.shape);
  return {shape, {{form, {{"the covariance", is_sound, Domain::sound}}}}};
}

GivenLaw LawReader::mixture(const Tree& call, const Trees& given, std::size_t depth) {
  const Array shares = weights(*given[0], "a weight");
  const std::size_t count = given.size() - 1;
  if (shares.is_number() || shares.shape.back() != count) {
    scope_.fail(given[0]->text, "there are " + std::to_string(count) +
                                    " laws, so give as many weights, as in [p, 1 - p]. This is " +
                                    describe(shares.shape) + ".");
  }
  std::vector<GivenLaw> parts;
  std::vector<Shape> shapes = {{shares.shape.begin(), shares.shape.end() - 1}};
  for (std::size_t k = 1; k <= count; ++k) {
    const GivenLaw& part = parts.emplace_back(read(*given[k], depth + 1));
    const auto counts = [](const GivenLaw& law) {
      return law.entries[0].form.support() == Domain::count;
    };
    if (counts(part) != counts(parts[0])) {
      scope_.fail(given[k]->text,
                  "a probability and a density cannot be added, so the laws of a mixture must all "
                  "give counts, or all be continuous. For extra zeros, write zero_inflated.");
    }
    if (part.is_joint() != parts[0].is_joint() || (part.is_joint() && !shapes[0].empty()))
      scope_.fail(given[k]->text, "laws of vectors mix only with others, by one array of weights.");
    shapes.push_back(part.shape);
  }
  GivenLaw law = {common_shape(call.text, shapes)};
  for (std::size_t place = 0; place < (parts[0].is_joint() ? 1 : entry_count(law.shape)); ++place) {
    GivenLaw::Entry entry = {{Law::mixture, {}}, {}};
    for (std::size_t k = 0; k < count; ++k) {
      entry.form.arguments.push_back(shares.entries[(shapes[0].empty() ? 0 : place * count) + k]);
      entry.readings.push_back({"a weight", entry.form[k], Domain::nonnegative});
    }
    for (const GivenLaw& part : parts) {
      entry.form.arguments.push_back(part.entry(place).form.as_term());
      add_readings(entry, part.entry(place).readings);
    }
    scope_.spend(call.text, entry.readings.size());
    law.entries.push_back(std::move(entry));
  }
  return law;
}

GivenLaw LawReader::zero_inflated(const Tree& call, const Trees& given, std::size_t depth) {
  const Array chance = argument(*given[0], "the law's p", Domain::unit);
  const GivenLaw usual = read(*given[1], depth + 1);
  if (usual.is_joint())
    scope_.fail(given[1]->text, "only a law of one number can have extra zeros.");
  const Term zero = Form{Law::point, {scope_.graph().constant(0)}}.as_term();
  return each_changed(usual, call.text, {chance}, [&](GivenLaw::Entry& entry, const Terms& p) {
    entry.form = {Law::mixture, {p[0], 1.0 - p[0], zero, entry.form.as_term()}};
    entry.readings.insert(entry.readings.begin(), {"the law's p", p[0], Domain::unit});
  });
}

GivenLaw LawReader::truncated(const GivenLaw& law, const Tree& call, const Tree* lower,
                              const Tree* upper) {
  require_cdf(law, (lower != nullptr ? lower : upper)->text, "truncation");
  const auto bound = [&](const Tree* tree, double otherwise) {
    return tree == nullptr ? Array(scope_.graph().constant(otherwise))
                           : argument(*tree, "a bound", Domain::real);
  };
  const auto truncate = [&](GivenLaw::Entry& entry, const Terms& bounds) {
    const Range range = {bounds[0], bounds[1]};
    if (range.is_whole()) return;
    const auto is_beyond_unit = [](Term x) {
      return x.is(Op::constant) && std::isfinite(x->number) && !contains(Domain::unit, x->number);
    };
    if (entry.form.law == Law::beta && std::ranges::any_of(bounds, is_beyond_unit)) {
      scope_.fail(call.text,
                  "here bounds truncate a beta law, so they lie from 0 to 1. Only a prior is "
                  "stretched by them.");
    }
    const Form whole = short_of_limit(entry.form);
    const Term is_kept = less(constant(bounds[0], -infinity), log_mass(whole, range));
    if (is_sure_ && (is_kept.is(0.0) || less(range.upper, range.lower).is(1)))
      scope_.fail(call.text, "this law has nothing between its bounds. Widen them.");
    entry.form = {Law::truncated, {whole.as_term(), range.lower, range.upper}};
    if (lower != nullptr) entry.readings.push_back({"its lower bound", range.lower});
    if (upper != nullptr) entry.readings.push_back({"its upper bound", range.upper});
    entry.readings.push_back({"the range between its bounds", is_kept, Domain::inhabited});
  };
  return each_changed(law, call.text, {bound(lower, -infinity), bound(upper, infinity)}, truncate);
}

GivenLaw LawReader::floored(const GivenLaw& law, const Tree& floor) {
  const Array floors = argument(floor, "the floor", Domain::nonnegative);
  if (law.is_joint() && !floors.is_number())
    scope_.fail(floor.text, "a law of a vector has one density, so its floor is one number.");
  return each_changed(law, floor.text, {floors}, [](GivenLaw::Entry& entry, const Terms& least) {
    if (least[0].is(0.0)) return;
    entry.form = entry.form.law == Law::custom
                     ? Form{Law::custom, {log_sum(entry.form[0], log(least[0]))}}
                     : Form{Law::floored, {entry.form.as_term(), least[0]}};
    entry.readings.push_back({"the floor", least[0], Domain::nonnegative});
  });
}

}  // namespace plait::equations
