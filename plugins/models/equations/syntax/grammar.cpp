// The grammar. One form of statement serves every block, so that checking, which knows more, can
// say what does not belong. Each rule also consumes the blanks that follow it.
#include "syntax/combinators.hpp"

namespace plait::equations {
namespace grammar {

using peg::at, peg::not_at, peg::one, peg::opt, peg::plus, peg::seq, peg::sor, peg::star;
using peg::string;

// Blanks. A line's end is one inside brackets, and wherever `Lines` stands.

struct Comment : seq<sor<string<'/', '/'>, one<'#'>>, star<peg::not_one<'\n'>>> {};
struct Space : sor<one<' ', '\t', '\r'>, peg::utf8::one<0xA0>, Comment> {};
struct Blank : star<sor<Space, seq<InsideBrackets, one<'\n'>>>> {};
struct Lines : star<sor<Space, one<'\n'>>> {};

// Words and numbers.

/// Everything beyond ASCII but the blocks of punctuation, mathematical signs, arrows and pictures.
struct Letter
    : sor<peg::ranges<'a', 'z', 'A', 'Z', '_'>,
          peg::utf8::ranges<0xB5, 0xB5, 0xC0, 0xD6, 0xD8, 0xF6, 0xF8, 0x1FFF, 0x2080, 0x2089,
                            0x2090, 0x209C, 0x2100, 0x214F, 0x2C00, 0x2DFF, 0x3005, 0x3007, 0x3040,
                            0xD7FF, 0xF900, 0xFDFF, 0xFE70, 0xFEFC, 0xFF21, 0xFF3A, 0xFF41, 0xFF5A,
                            0xFF66, 0xFFDC, 0x10000, 0x1EFFF, 0x20000, 0x3FFFF>> {};
struct LetterOrDigit : sor<Letter, peg::digit> {};

template <char... letters>
struct Word : seq<string<letters...>, not_at<LetterOrDigit>> {};

using At = Word<'a', 't'>;
using Else = Word<'e', 'l', 's', 'e'>;
using For = Word<'f', 'o', 'r'>;
using If = Word<'i', 'f'>;
using In = Word<'i', 'n'>;
using Let = Word<'l', 'e', 't'>;

struct Name
    : seq<Keep<Kind::name, not_at<sor<At, Else, For, If, In, Let>>, Letter, star<LetterOrDigit>>,
          Blank> {};

struct Digits : plus<peg::digit> {};
struct Number
    : seq<Keep<Kind::number, sor<seq<Digits, opt<one<'.'>, opt<Digits>>>, seq<one<'.'>, Digits>>,
               opt<one<'e', 'E'>, opt<one<'+', '-'>>, Digits>>,
          Blank> {};

template <class... Choices>
struct Symbol : seq<Keep<Kind::symbol, sor<Choices...>>, Lines> {};

// Expressions, from the tightest binding to the loosest.

struct Expression;
struct Signed;
struct Value : Expect<Wanted::value, Expression> {};
struct Comma : seq<one<','>, Lines> {};

template <char open, char close, class... Inside>
struct Brackets
    : seq<Enclosed<open, Lines, Inside..., Expect<Wanted::closing_bracket, one<close>>>, Blank> {};

/// It may be empty, or end with a comma.
template <class Item>
struct Items : opt<Item, star<Comma, Item>, opt<Comma>> {};

struct Range
    : Keep<Kind::range, Name, In, Lines, Value, Expect<Wanted::range, one<':'>>, Lines, Value> {};
struct Named : Keep<Kind::named, Name, one<'='>, not_at<one<'='>>, Lines, Value> {};
struct ArgumentList : Brackets<'(', ')', Items<sor<Named, Range, Expression>>> {};
struct Call : Keep<Kind::call, Name, Keep<Kind::arguments, ArgumentList>> {};
struct Reference
    : Keep<Kind::reference, Name, star<Brackets<'[', ']', Value, star<Comma, Value>>>> {};
struct List : Keep<Kind::list, Brackets<'[', ']', Items<Expression>>> {};
struct Primary : sor<Number, Call, Reference, List, Brackets<'(', ')', Value>> {};

struct SignedValue : Nested<Expect<Wanted::value, Signed>> {};
struct Power : Keep<Kind::chain, Primary, opt<Symbol<one<'^'>>, SignedValue>> {};
struct Signed : sor<Keep<Kind::prefixed, Symbol<one<'-', '+', '!'>>, SignedValue>, Power> {};

template <class Operand, class... Symbols>
struct Chain
    : Keep<Kind::chain, Operand, star<Symbol<Symbols...>, Expect<Wanted::value, Operand>>> {};

struct Product : Chain<Signed, one<'*', '/'>> {};
struct Sum : Chain<Product, one<'+', '-'>> {};
struct Comparison : Chain<Sum, seq<one<'<', '>', '=', '!'>, one<'='>>, one<'<', '>'>> {};
struct Conjunction : Chain<Comparison, string<'&', '&'>> {};
struct Disjunction : Chain<Conjunction, string<'|', '|'>> {};
struct Expression : Keep<Kind::choice, Disjunction,
                         opt<one<'?'>, Lines,
                             Nested<Value, Expect<Wanted::colon, Lines, one<':'>>, Lines, Value>>> {
};

// Statements and blocks.

struct Statement;
struct Separators : star<sor<Space, one<'\n', ';', ','>>> {};
struct Body
    : seq<Lines,
          Expect<
              Wanted::body,
              Keep<Kind::body, Enclosed<'{', Separators,
                                        peg::until<one<'}'>, Expect<Wanted::statement, Statement>,
                                                   Separators>>>>,
          Blank> {};

struct Interval
    : seq<In, Blank,
          Expect<Wanted::interval,
                 Keep<Kind::interval,
                      Brackets<'(', ')', Value, Expect<Wanted::interval, Comma>, Value>>>> {};
struct Setter : Symbol<seq<one<'='>, not_at<one<'>'>>>, one<'~'>,
                       seq<one<'+', '-', '*', '/'>, one<'='>>, seq<one<'\''>, Blank, one<'='>>> {};
struct Assignment : Keep<Kind::assignment, Reference, opt<Interval>, opt<Setter, Value>> {};
struct Local : Keep<Kind::let, Let, Blank, Expect<Wanted::name, Assignment>> {};

struct Branch : Keep<Kind::branch, If, Blank, Value, Body,
                     opt<Lines, Else, Lines, sor<Nested<Branch>, Body>>> {};
struct Loop
    : Keep<Kind::loop, For, Blank,
           sor<Brackets<'(', ')', Expect<Wanted::range, Range>>, Expect<Wanted::range, Range>>,
           Body> {};

struct Label : sor<Keep<Kind::slot, Reference, one<':'>, Lines>, Keep<Kind::slot, peg::success>> {};
struct Compartment : Keep<Kind::slot, opt<Reference>> {};
struct Flow : Keep<Kind::flow, Label, Compartment, string<'-', '>'>, Lines, Compartment,
                   Expect<Wanted::rate, At>, Lines, Value> {};

struct Settings : Keep<Kind::arguments, opt<ArgumentList>> {};
struct System : Keep<Kind::system, at<sor<Word<'f', 'l', 'o', 'w', 's'>, Word<'o', 'd', 'e'>>>,
                     Name, Settings, Body> {};

struct Statement
    : sor<Branch, Loop, System,
          seq<sor<Local, Flow, Assignment>,
              Expect<Wanted::end_of_statement, at<sor<one<'\n', ';', ',', '}'>, peg::eof>>>>> {};

struct Block : Keep<Kind::block, Name, Settings, Body> {};
struct Model : Keep<Kind::model, Separators,
                    peg::until<peg::eof, Expect<Wanted::block, Block>, Separators>> {};

}  // namespace grammar

Tree parse(const Source& source) {
  if (source.text().size() > limits::text_bytes) {
    source.fail(source.text(), "the text is longer than " + std::to_string(limits::text_bytes) +
                                   " bytes. Write loops, and give long series as covariates.");
  }
  grammar::Input input(source.text(), "");
  grammar::Parsing parsing = {source};
  grammar::matches<grammar::Model>(input, parsing);
  return std::move(parsing.trees.back());
}

}  // namespace plait::equations
