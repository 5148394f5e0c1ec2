// The grammar. One form of statement serves every block, so that checking, which knows more, can
// say what does not belong. Each rule also consumes the blanks that follow it.
#include "syntax/combinators.hpp"

namespace plait::equations {
namespace grammar {

// Blanks. A line's end is one inside brackets, and wherever `Lines` stands.

struct Comment : Seq<Or<Text<'/', '/'>, One<'#'>>, Star<Not<One<'\n'>>, Byte>> {};
struct Space : Or<One<' ', '\t', '\r'>, Ranges<0xA0, 0xA0>, Comment> {};
struct Blank : Star<Or<Space, Seq<InsideBrackets, One<'\n'>>>> {};
struct Lines : Star<Or<Space, One<'\n'>>> {};

// Words and numbers.

/// Everything beyond ASCII but the blocks of punctuation, mathematical signs, arrows and pictures.
struct Letter : Ranges<'a', 'z', 'A', 'Z', '_', '_', 0xB5, 0xB5, 0xC0, 0xD6, 0xD8, 0xF6, 0xF8,
                       0x1FFF, 0x2080, 0x2089, 0x2090, 0x209C, 0x2100, 0x214F, 0x2C00, 0x2DFF,
                       0x3005, 0x3007, 0x3040, 0xD7FF, 0xF900, 0xFDFF, 0xFE70, 0xFEFC, 0xFF21,
                       0xFF3A, 0xFF41, 0xFF5A, 0xFF66, 0xFFDC, 0x10000, 0x1EFFF, 0x20000, 0x3FFFF> {
};
struct Digit : Ranges<'0', '9'> {};
struct LetterOrDigit : Or<Letter, Digit> {};

template <char... letters>
struct Word : Seq<Text<letters...>, Not<LetterOrDigit>> {};

using At = Word<'a', 't'>;
using Else = Word<'e', 'l', 's', 'e'>;
using For = Word<'f', 'o', 'r'>;
using If = Word<'i', 'f'>;
using In = Word<'i', 'n'>;
using Let = Word<'l', 'e', 't'>;

struct Name
    : Seq<Keep<Kind::name, Not<Or<At, Else, For, If, In, Let>>, Letter, Star<LetterOrDigit>>,
          Blank> {};

struct Digits : Seq<Digit, Star<Digit>> {};
struct Number
    : Seq<Keep<Kind::number, Or<Seq<Digits, Opt<One<'.'>, Opt<Digits>>>, Seq<One<'.'>, Digits>>,
               Opt<One<'e', 'E'>, Opt<One<'+', '-'>>, Digits>>,
          Blank> {};

struct TwoDigits : Seq<Digit, Digit> {};
struct Date : Seq<WithDates,
                  Keep<Kind::date, TwoDigits, TwoDigits, One<'-'>, TwoDigits, One<'-'>, TwoDigits,
                       Not<Or<LetterOrDigit, One<'.'>>>>,
                  Blank> {};

template <char mark>
struct Between : Seq<One<mark>, Star<Not<One<mark, '\n'>>, Byte>, One<mark>> {};
struct Quoted : Seq<Keep<Kind::label, Or<Between<'"'>, Between<'\''>>>, Blank> {};

template <class... Choices>
struct Symbol : Seq<Keep<Kind::symbol, Or<Choices...>>, Lines> {};

// Expressions, from the tightest binding to the loosest.

struct Expression;
struct Signed;
struct Value : Expect<Wanted::value, Expression> {};
struct Comma : Seq<One<','>, Lines> {};

template <char open, char close, class... Inside>
struct Brackets
    : Seq<Enclosed<open, Lines, Inside..., Expect<Wanted::closing_bracket, One<close>>>, Blank> {};

/// It may be empty, or end with a comma.
template <class Item>
struct Items : Opt<Item, Star<Comma, Item>, Opt<Comma>> {};

struct Range : Keep<Kind::range, Name, In, Lines,
                    Or<Keep<Kind::dimension, Name, Before<One<'{', ')', ',', '\n'>>>,
                       Seq<Value, Expect<Wanted::range, One<':'>>, Lines, Value,
                           Opt<Word<'b', 'y'>, Lines, Value>>>> {};
struct Named : Keep<Kind::named, Name, One<'='>, Not<One<'='>>, Lines, Value> {};
struct ArgumentList : Brackets<'(', ')', Items<Or<Named, Range, Expression>>> {};
struct Call : Keep<Kind::call, Name, Keep<Kind::arguments, ArgumentList>> {};
struct Index
    : Keep<Kind::slice, Or<Before<One<':'>>, Value>, Opt<Symbol<One<':'>>, Opt<Expression>>> {};
struct Reference
    : Keep<Kind::reference, Name, Star<Brackets<'[', ']', Index, Star<Comma, Index>>>> {};
struct List : Keep<Kind::list, Brackets<'[', ']', Items<Expression>>> {};
struct Primary : Or<Date, Number, Quoted, Call, Reference, List, Brackets<'(', ')', Value>> {};

struct SignedValue : Nested<Expect<Wanted::value, Signed>> {};
struct Power : Keep<Kind::chain, Primary, Opt<Symbol<One<'^'>>, SignedValue>> {};
struct Signed : Or<Keep<Kind::prefixed, Symbol<One<'-', '+', '!'>>, SignedValue>, Power> {};

template <class Operand, class... Symbols>
struct Chain
    : Keep<Kind::chain, Operand, Star<Symbol<Symbols...>, Expect<Wanted::value, Operand>>> {};

struct Product : Chain<Signed, One<'*', '/', '@'>> {};
struct Sum : Chain<Product, One<'+', '-'>> {};
struct Comparison : Chain<Sum, Seq<One<'<', '>', '=', '!'>, One<'='>>, One<'<', '>'>> {};
struct Conjunction : Chain<Comparison, Text<'&', '&'>> {};
struct Disjunction : Chain<Conjunction, Text<'|', '|'>> {};
struct Expression : Keep<Kind::choice, Disjunction,
                         Opt<One<'?'>, Lines,
                             Nested<Value, Expect<Wanted::colon, Lines, One<':'>>, Lines, Value>>> {
};

// Statements and blocks.

struct Statement;
struct Separators : Star<Or<Space, One<'\n', ';', ','>>> {};
template <Wanted wanted, class Item>
struct BodyOf
    : Seq<Lines,
          Expect<Wanted::body,
                 Keep<Kind::body, Enclosed<'{', Separators,
                                           Until<One<'}'>, Expect<wanted, Item>, Separators>>>>,
          Blank> {};
struct Body : BodyOf<Wanted::statement, Statement> {};
struct End : Expect<Wanted::end_of_statement, Before<Or<One<'\n', ';', ',', '}'>, EndOfText>>> {};

struct Interval
    : Seq<In, Blank,
          Expect<Wanted::interval,
                 Keep<Kind::interval,
                      Brackets<'(', ')', Value, Expect<Wanted::interval, Comma>, Value>>>> {};
struct Setter : Symbol<Seq<One<'='>, Not<One<'>'>>>, One<'~'>,
                       Seq<One<'+', '-', '*', '/'>, One<'='>>, Seq<One<'\''>, Blank, One<'='>>> {};
struct Assignment : Keep<Kind::assignment, Reference, Opt<Interval>, Opt<Setter, Value>> {};
struct Local : Keep<Kind::let, Let, Blank, Expect<Wanted::name, Assignment>> {};
struct PastValue
    : Keep<Kind::past, Before<Word<'l', 'a', 'g'>>, Call, Symbol<One<'=', '~'>>, Value> {};
struct Restart : Keep<Kind::restart, Reference,
                      Symbol<Word<'e', 'v', 'e', 'r', 'y'>, Word<'u', 'n', 't', 'i', 'l'>>, Value> {
};

struct Event : Keep<Kind::event, At, Blank, Expression, Body> {};
struct Branch : Keep<Kind::branch, If, Blank, Value, Body,
                     Opt<Lines, Else, Lines, Or<Nested<Branch>, Body>>> {};
struct Loop
    : Keep<Kind::loop, For, Blank,
           Or<Brackets<'(', ')', Expect<Wanted::range, Range>>, Expect<Wanted::range, Range>>,
           Body> {};

struct Label : Or<Keep<Kind::slot, Reference, One<':'>, Lines>, Keep<Kind::slot, Seq<>>> {};
struct Compartment : Keep<Kind::slot, Opt<Reference>> {};
struct Flow : Keep<Kind::flow, Label, Compartment, Text<'-', '>'>, Lines, Compartment,
                   Expect<Wanted::rate, At>, Lines, Value> {};

struct Settings : Keep<Kind::arguments, Opt<ArgumentList>> {};
struct System : Keep<Kind::system, Before<Or<Word<'f', 'l', 'o', 'w', 's'>, Word<'o', 'd', 'e'>>>,
                     Name, Settings, Body> {};

struct Statement
    : Or<Branch, Loop, Event, System, Seq<Or<Local, PastValue, Restart, Flow, Assignment>, End>> {};

struct Result : Seq<Keep<Kind::result, Word<'r', 'e', 't', 'u', 'r', 'n'>, Blank, Value>, End> {};
struct Definition
    : Keep<Kind::definition, Name, Keep<Kind::arguments, ArgumentList>,
           Or<Seq<One<'='>, Lines, Value, End>, BodyOf<Wanted::statement, Or<Result, Statement>>>> {
};

struct DimensionLabels
    : Seq<Keep<Kind::labels, Name, Opt<One<'='>, Lines, Value, Opt<One<':'>, Lines, Value>>>, End> {
};

struct Block : Or<Keep<Kind::block, Before<Word<'d', 'i', 'm', 'e', 'n', 's', 'i', 'o', 'n', 's'>>,
                       Name, Settings, BodyOf<Wanted::dimension, DimensionLabels>>,
                  Keep<Kind::block, Before<Word<'f', 'u', 'n', 'c', 't', 'i', 'o', 'n', 's'>>, Name,
                       Settings, BodyOf<Wanted::definition, Definition>>,
                  Keep<Kind::block, Name, Settings, Body>> {};
struct Model
    : Keep<Kind::model, Separators, Until<EndOfText, Expect<Wanted::block, Block>, Separators>> {};

}  // namespace grammar

Tree parse(const Source& source, bool dates) {
  if (source.text().size() > limits::text_bytes) {
    source.fail(source.text(), "the text is longer than " + std::to_string(limits::text_bytes) +
                                   " bytes. Write loops, and give long series as covariates.");
  }
  Span input = source.text();
  grammar::Parsing parsing = {source, dates};
  grammar::Model::run(input, parsing);
  return std::move(parsing.trees.back());
}

}  // namespace plait::equations
