// What a newcomer gets wrong, at load and at run time, and the limits.
#include "optimisation/loaded_model.hpp"
#include "plait/abi/capabilities.hpp"
#include "syntax/limits.hpp"
#include "tests/plugins/models/equations/particles.hpp"

namespace plait::test {
namespace {

constexpr const char* sound_text = R"(constants { K = 2; w = [1, 2] }
parameters {
  beta ~ log_normal(0, 1)
  gamma in (0, inf) = 0.5
}
counters { cases }
initial { S = 99; I = 1; for a in 1:K { x[a] = 0 } }
transition(step = 0.25) {
  let force = beta * I / 100
  flows {
    new: S -> I at force
    I -> at gamma
  }
  cases += new
}
observation { reports ~ poisson(cases) }
)";

std::string refusal_of(const std::string& text) {
  return input_error([&] { const equations::LoadedModel model("m.plait", text); });
}

/// `wrong` stands in place of `right`, with "@" where the message must point.
struct Mistake {
  const char* right;
  const char* wrong;
  const char* words;
};

constexpr auto mistakes = std::to_array<Mistake>(
    {// Habits from other languages, and slips of the hand.
     {"force = beta", "force @<- beta", R"(write "=" to set)"},
     {"beta * I", "beta * I@**2", R"(write "^")"},
     {"beta * I", "beta * I @% 2", "mod(a, b)"},
     {"beta * I", "2@beta", R"(Write "*" to multiply)"},
     {"beta * I", "2@γ", R"(not "γ". Write "*" to multiply)"},
     {"beta * I", "@beta(I + 1)", "not a function"},
     {"beta * I", "beta @− I", "typeset minus"},
     {"beta * I", "beta * @(I + 1", "never closed"},
     {"beta * I", "beta * I@)", "never opened"},
     {"beta * I", "@pow(I, 2)", "a^b"},
     {"beta * I", "@ln(I)", R"(Did you mean "log"?)"},
     {"beta * I", "0 < I @< 5", "cannot be chained"},
     {"beta * I", "beta + @normal(0, 1)", "name it first"},
     {"beta * I", "beta\n@+ I", "end of the line before"},
     {"let force", "double @force", "no types"},
     {"let force", "let force@.rate", "cannot hold a dot"},
     {"cases += new", "if (I @= 0) { S = 0 }", R"("==" to compare)"},
     {"cases += new", "if (I > 0 @& S > 0) { S = 0 }", R"("&&")"},
     {"cases += new", "if (I > 0) @S = 0", "braces are needed"},
     {"cases += new", "@/* count */", "a comment starts with"},
     {"cases += new", "dS@/dt = -S", "x' = "},
     {"{ S = 99; I = 1; for a in 1:K { x[a] = 0 } }", "@{ S = 99; I = 1",
      R"(still open at "transition")"},
     {"constants {", "N @= 100\nconstants {", "belongs in a block"},
     // Blocks.
     {"parameters", "@parameter", R"(Did you mean "parameters"?)"},
     {"counters { cases }", "@states { S, I }", "states are not declared"},
     {"counters { cases }", "initial { }\n@initial { }", "already a block"},
     {"transition(step = 0.25) {", "@flows {", R"(belongs inside "transition)"},
     {"step = 0.25", "@dt = 0.25", "It is transition(step)"},
     {"step = 0.25", "step = @gamma", "known when the model loads"},
     {"step = 0.25", "step = @0", "above 0"},
     {"{ cases }", "{ @cases = 0 }", "only lists names"},
     // Names.
     {"beta * I", "@betta * I", R"(Did you mean "beta"?)"},
     {"beta * I", "beta * @i", R"(Did you mean "I"?)"},
     {"let force", "@force", "For a local name, write let"},
     {"cases += new", "@beta = beta * 0.9", "is a parameter"},
     {"cases += new", "let @S = 0", "Drop the let"},
     {"cases += new", "let @dt = 1", "length of a step"},
     {"cases += new", "S = S[@t - 1]", "no index for the time"},
     {"cases += new", "S -= @reports", "write lag(...)"},
     {"cases += new", "if (I > 0) { let z = 1 }; S = @z", "only one branch"},
     {"poisson(cases)", "poisson(@force)", "local name of another block"},
     {"poisson(cases)", "poisson(cases * @dt)", "in a counter"},
     {"S = 99; I = 1", "S = 100 - @I; I = 1", "no value until"},
     {"I = 1;", "I = 1; @cases = 0;", "starts from 0"},
     {"I = 1;", "I = 1; @if (beta > 1) { R = 0 };", "only one branch sets it"},
     // Arrays.
     {"a in 1:K { x[a]", "a in 0:K { x[@a]", "count from 1"},
     {"for a in 1:K { x[a] = 0 }", "@x[K] = 0", R"("x[1]" is never set)"},
     {"beta * I", "w[@K + 1]", "an array of 2"},
     {"at gamma", "at @w", "Give it an index"},
     {"1:K", "1:@beta", "known when the model loads"},
     {"[1, 2]", "[[1, 2], @[3]]", "must be alike"},
     {"[1, 2]", "@c(1, 2)", "[1, 2, 3]"},
     {"beta * I", "sum(w[@1:3])", "an array of 2"},
     {"beta * I", "sum(w[1:@beta])", "known when the model loads"},
     {"beta * I", "max(@w[2:1])", "has no entries"},
     {"cases += new", "@x[1:2] = [1, 2, 3]", "this slice is an array of 2"},
     {"beta * I", "sum(solve(@w, w))", "a square matrix"},
     {"beta * I", "sum(bspline(t, @[2, 1]))", "numbers that rise"},
     {"1:K", "1:K by @0", "cannot go by 0"},
     // The past, events and counters.
     {"beta * I", "lag(@beta)", "has no past"},
     {"beta * I", "lag(@2 * I)", "only the name"},
     {"beta * I", "lag(I, @-1)", "a whole number from 0"},
     {"beta * I", "lag(I, before = @0)", R"(in "initial")"},
     {"beta * I", "lag(@reports[2])", "is one number"},
     {"beta * I", "convolve(I, @beta)", "a weight for each lag"},
     {"beta * I", "missing(@I)", "missing(y)"},
     {"cases += new", "@lag(I, 2) = 0", R"(in "initial" alone)"},
     {"S = 99;", "lag(@S, 1) = 0; S = 99;", "a state that has been set"},
     {"cases += new", "at (@beta) { S = 0 }", "known when the model loads"},
     {"cases += new", "at (2) { S = @force }", "Compute it inside"},
     {"cases += new", "at (2) { S = @dt }", "takes no time"},
     {"I = 1;", "I = 1; @at (2) { S = 0 };", R"(belongs in "transition")"},
     {"{ cases }", "{ cases every @0 }", "above 0"},
     {"{ cases }", "{ cases until @7 }", R"(write "every")"},
     // Functions and derived quantities.
     {"counters", "functions { f(x) = @f(x) } derived { z = f(1) } counters", "would call itself"},
     {"counters", "functions { @f(x) { let z = x } } counters", "gives no value"},
     {"counters", "functions { f(x) { if (x) { return @1 }; return 2 } } counters",
      "last statement"},
     {"counters", "functions { f(x) { @S = x; return x } } derived { z = f(1) } counters",
      "only its own"},
     {"counters", "functions { f(x) = @u } derived { let u = 1; z = f(1) } counters",
      "as an argument"},
     {"counters", "functions { f(@x[2]) = x } counters", "a name of its own"},
     {"counters", "derived { z @~ normal(0, 1) } counters", "nothing can be drawn"},
     {"counters", "derived { @S = 1 } counters", R"("derived" cannot change)"},
     {"counters", "derived { z = @reports } counters", "cannot read"},
     {"poisson(cases) }", "poisson(@z) } derived { z = 1 }", "only reported"},
     // Laws and priors.
     {"poisson(cases)", "@dpois(cases)", R"(Did you mean "poisson"?)"},
     {"poisson(cases)", "@Poisson(cases)", R"(Did you mean "poisson"?)"},
     {"poisson(cases)", "@normal(cases)", R"("sd" is missing)"},
     {"poisson(cases)", "poisson(cases, @2)", "one argument too many"},
     {"poisson(cases)", "normal(cases, @variance = 2)", "It is normal(mean, sd)"},
     {"poisson(cases)", "binomial(cases, @50)", "from 0 to 1"},
     {"poisson(cases)", "@cases + normal(0, 1)", "one law after"},
     {"reports ~ poisson(cases)", "@reports = cases", R"(needs "~")"},
     {"reports ~", "@cases ~", "Rename one"},
     {"reports ~", "let z @~ normal(0, 1); reports ~", "Make it a state"},
     {"beta ~ log_normal", "beta = @log_normal", R"(follows "~")"},
     {"log_normal(0, 1)", "@lognormal(0, 1)", R"(Did you mean "log_normal"?)"},
     {"log_normal(0, 1)", "@half_normal(1)", "normal(0, sd, lower = 0)."},
     {"poisson(cases)", "@cauchy(cases, 1)", "student_t(1, location, scale)."},
     {"log_normal(0, 1)", "log_normal(0, @-1)", "above 0"},
     {"log_normal(0, 1)", "@uniform(1, 0)", "allows no value"},
     {"(0, inf) = 0.5", "(0, inf) = @0", "outside the open interval"},
     {"(0, inf) = 0.5", "(0, inf) = @beta / 2", "known when the model loads"},
     {"(0, inf)", "@[0, 1]", "open interval"},
     // Flows and ODEs.
     {"S -> I at force", "S -> I @force", R"(expected "at")"},
     {"I -> at", "I -> @R at", R"(setting it in "initial")"},
     {"cases += new", "@S -> I at 1", R"(inside "flows { }")"},
     {"cases += new", "@S' = -S", R"(inside "ode { }")"},
     {"I -> at gamma", "@cases += 1", "after its closing brace"}});

/// The message with which a model fails on its first two rows.
std::string fault_of(const std::string& text) {
  try {
    TextModel model(text);
    const testing::Cloud states = model.states_at(1, 300);
    testing::Cloud weights(1, states.count());
    model.bound.weigh(model.bound.rows()[1], states, weights[0]);
  } catch (const std::runtime_error& error) {
    return error.what();
  }
  return "no error";
}

void check_words(const std::string& message, const std::vector<std::string>& words) {
  for (const std::string& word : words)
    CHECK_MESSAGE(has_text(message, word), word, " in: ", message);
}

}  // namespace

TEST_CASE("equations: each mistake of a newcomer gets a message that points at its cause") {
  REQUIRE(refusal_of(sound_text) == "no error");
  for (const auto& [right, wrong, words] : mistakes) {
    std::string text = sound_text;
    text.replace(text.find(right), std::string_view(right).size(), wrong);
    const std::size_t mark = text.find('@');
    const std::string before = text.erase(mark, 1).substr(0, mark);
    const std::size_t column = mark - (before.rfind('\n') + 1) + 1;
    check_words(refusal_of(text),
                {"m.plait:" + std::to_string(1 + std::ranges::count(before, '\n')) + ":" +
                     std::to_string(column) + ": ",
                 words});
  }
  CHECK(refusal_of(
            "initial { β = 1 }\ntransition {\tβ = β + γ }\nobservation { y ~ normal(β, 1) }") ==
        "m.plait:2:22: unknown name \"γ\". Declare it as a parameter, a constant or a covariate, "
        "or set it earlier with let.\n"
        "    transition { β = β + γ }\n"
        "                         ^");
  check_words(refusal_of(""), {R"(no block "observation")"});
  check_words(refusal_of("transition { x = 1 } observation { }"), {R"(no block "initial")"});
  check_words(refusal_of("initial { x = 1 } observation { }"), {R"(no block "transition")"});
}

TEST_CASE("equations: data that a law can never give are refused at load") {
  const auto refusal = [](const char* csv) {
    return input_error([&] {
      TextModel("initial { x = 1 } transition { }\nobservation { y ~ poisson(x) }", csv);
    });
  };
  check_words(refusal("t,y\n1,2\n5,2.5\n"), {":2:15:", "whole number", "2.5 at time 5"});
}

TEST_CASE("equations: a NaN names its statement, what that read, the time and the parameters") {
  const std::string start = "parameters { a = 0.75 }\n";
  check_words(
      fault_of(start +
               moving("x = 1; z = 0",
                      "let unused = log(-x)\nx -= a\nlet r = sqrt(x)\nz = x > 9 ? unused : r + 1",
                      "(step = 0.25)")),
      {":8:5:", "let r = sqrt(x)", "t = 0.25", "It read x = -0.5.", "were a = 0.75"});
  check_words(fault_of(start + moving("n ~ poisson(1); x = 0",
                                      "if (n < 0) { x ~ poisson(2 - n) }\nx ~ poisson(2 - n)")),
              {":7:1:", "the law's mean must be 0 or more"});
  for (const std::string kind : {"flows", "flows(exact)"}) {
    const std::string flows = kind + " {\nS -> I at a\nS -> at a - 1\n}";
    check_words(fault_of(start + moving("S = 5; I = 0", flows)),
                {":8:1:", "the rate must be 0 or more"});
  }
  check_words(fault_of(moving("x = 1; z = 2", "ode {\nx' = z\nz' = log(z - 3)\n}")),
              {":7:1:", "z (at the step's start) = 2"});
  check_words(fault_of(moving("x = 2", "ode { x' = x^2 }")), {"without bound"});
  check_words(fault_of(moving("w = [1, 2]; k = 3", "k = w[k]")), {":5:1:", "k = 3"});
  check_words(fault_of("initial { x = -2 } transition { }\nobservation { y ~ normal(0, x) }"),
              {":2:15:", "sd must be 0 or more", "t = 1"});
  check_words(fault_of("initial { x = 0 } transition { }\nobservation { y ~ custom(-log(x)) }"),
              {":2:15:", "infinite density"});
}

TEST_CASE(
    "equations: a NaN is reported with the particle's own parameters, and from a linear law") {
  TextModel model("parameters { a = 0.5 }" +
                  moving("x ~ normal(0, sqrt(1 - a))", "x ~ normal(x, 1)"));
  const Model& plugin = model.bound.model();
  testing::Cloud parameters(1 + model.info().derived, 200);
  std::vector<double> values(parameters.components());
  for (std::size_t i = 0; i < parameters.count(); ++i) {
    values[0] = i == 150 ? 3 : 0.5;
    plugin.derive(values);
    set_particle(parameters.block(), i, values.data());
  }
  testing::Cloud states(1, parameters.count());
  CHECK_THROWS_WITH(
      plugin.initial({parameters[0], parameters.block().stride}, model.bound.rows()[0],
                     testing::Cloud::normal(1, states.count(), model.random), states.block()),
      doctest::Contains("were a = 3."));
  std::array<double, 3> law{};
  CHECK_THROWS_WITH(
      find<LinearDynamics>(plugin)->dynamics(parameters.particle(150).data(), model.bound.rows()[0],
                                             {&law[0], &law[1], &law[2]}),
      doctest::Contains("It read a = 3"));
}

TEST_CASE("equations: a density at a state that the model cannot reach is no fault") {
  // Kernels propose such states, and reject them by the transition's density.
  const TextModel model(
      "initial { x ~ gamma(2, 1) } transition { x ~ log_normal(log(x), 1) } observation { y ~ "
      "poisson(x) }");
  CHECK(model.log_density(1, {-1}) == -infinity);
}

TEST_CASE("equations: past a limit a model is refused, and well within them it is not") {
  namespace limits = equations::limits;
  const auto repeated = [](const std::string& piece, std::size_t count) {
    std::string text;
    for (std::size_t k = 0; k < count; ++k) text += piece;
    return text;
  };
  const auto refusal = [](const std::string& transition) {
    return refusal_of(moving("x = 1", transition));
  };
  for (const char* opening : {"(", "-", "2^", "[", "x[", "exp(", "x ? 1 : "}) {
    check_words(refusal("x = " + repeated(opening, 50000)), {"nested more than"});
  }
  check_words(refusal("if (x) { }" + repeated(" else if (x) { }", 50000)), {"nested more than"});
  check_words(refusal(std::string(limits::text_bytes, ' ')), {"longer than"});
  check_words(refusal("for a in 1:1e12 { }"), {"written out"});
  check_words(refusal("for a in 1:1e5 { for b in 1:1e5 { } }"), {"written out"});
  check_words(refusal("for a in 1:1e6 { x = sin(cos(sin(cos(sin(x))))) }"), {"operations"});
  check_words(refusal("let z[1e9] = 1"), {"at most 250000 entries"});
  check_words(refusal("let z[1e4, 1e4] = 1"), {"at most 250000 entries"});
  check_words(refusal_of("parameters { a[20000] = 1 }" + moving("x = 1", "")),
              {"at most 10000 parameters"});
  check_words(input_error([] { TextModel(moving("x = 1", "", "(step = 1e-9)")); }),
              {":4:19:", "1000000000 steps"});
  check_words(fault_of(moving("x = 1; v = 0", "ode { x' = v; v' = -1e12 * x }")),
              {":5:1:", "100000 steps"});
  CHECK(TextModel(moving("x = 1", "x = x" + repeated(" + x", 20000))).state_at(1)[0] == 20001);
}

}  // namespace plait::test
