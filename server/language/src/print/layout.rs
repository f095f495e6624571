//! S-expressions, and how they are broken into lines.

use std::fmt::{self, Display, Formatter, Write};

use super::Symbol;

/// The columns that a tab counts for.
const TAB: usize = 4;

/// Where and how printed text is laid out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    /// The column that lines keep within, where they can.
    pub width: usize,
    /// What stands before the first line. It is not printed there, and starts every later line.
    pub margin: String,
    /// One level of indentation.
    pub indent: String,
    pub line_end: &'static str,
}

impl Default for Layout {
    fn default() -> Layout {
        Layout { width: 100, margin: String::new(), indent: "  ".into(), line_end: "\n" }
    }
}

#[derive(Clone, Debug)]
pub(super) enum Sexp {
    Atom(String),
    List { items: Vec<Sexp>, width: usize, shape: Shape },
}

/// How a list is broken where it does not fit on a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    /// This many items stay on the first line, and each of the others gets its own.
    Hang(usize),
    /// Like `Hang(1)`, even where the list would fit.
    Tall,
    /// As many items on each line as fit.
    Fill,
}

impl Sexp {
    pub fn atom(text: impl ToString) -> Sexp {
        Sexp::Atom(text.to_string())
    }

    pub fn symbol(name: &str) -> Sexp {
        Sexp::atom(Symbol(name))
    }

    pub fn list(shape: Shape, items: Vec<Sexp>) -> Sexp {
        let width = 1 + items.iter().map(|item| item.width() + 1).sum::<usize>().max(1);
        Sexp::List { items, width, shape }
    }

    /// `(head args...)`, or `head` alone where there are no arguments.
    pub fn call(head: Sexp, args: impl IntoIterator<Item = Sexp>) -> Sexp {
        let mut items: Vec<Sexp> = std::iter::once(head).chain(args).collect();
        let shape = match items.as_slice() {
            [_] => return items.remove(0),
            _ if items.iter().all(|item| matches!(item, Sexp::Atom(_))) => Shape::Fill,
            [_, Sexp::Atom(_), _] => Shape::Hang(2),
            _ => Shape::Hang(1),
        };
        Sexp::list(shape, items)
    }

    /// Whether this is an equation between two names or literals.
    fn is_copy(&self) -> bool {
        let Sexp::List { items, .. } = self else { return false };
        matches!(items.as_slice(), [Sexp::Atom(head), Sexp::Atom(_), Sexp::Atom(_)] if head == "=")
    }

    fn width(&self) -> usize {
        match self {
            Sexp::Atom(text) => text.chars().count(),
            Sexp::List { width, .. } => *width,
        }
    }

    pub fn lay_out(&self, layout: &Layout) -> String {
        let mut page = Page { layout, text: String::new(), column: columns(&layout.margin) };
        page.put(self, 0, 0);
        page.text
    }
}

impl Display for Sexp {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Sexp::Atom(text) => f.write_str(text),
            Sexp::List { items, .. } => {
                f.write_char('(')?;
                for (place, item) in items.iter().enumerate() {
                    f.write_str(if place == 0 { "" } else { " " })?;
                    item.fmt(f)?;
                }
                f.write_char(')')
            }
        }
    }
}

fn columns(blank: &str) -> usize {
    blank.chars().map(|c| if c == '\t' { TAB } else { 1 }).sum()
}

struct Page<'a> {
    layout: &'a Layout,
    text: String,
    column: usize,
}

impl Page<'_> {
    /// `closers` is the number of parentheses that will follow on the same line.
    fn put(&mut self, sexp: &Sexp, level: usize, closers: usize) {
        let Sexp::List { items, shape, .. } = sexp else { return self.put_flat(sexp) };
        // Past the right edge more breaks gain nothing, and their indentation would grow quadratically.
        let no_room = self.margin(level + 1) >= self.layout.width;
        if *shape != Shape::Tall && (no_room || self.fits(sexp.width() + closers)) {
            return self.put_flat(sexp);
        }
        self.put_char('(');
        for (place, item) in items.iter().enumerate() {
            let closers = if place + 1 == items.len() { closers + 1 } else { 0 };
            let stays = match shape {
                // Rules on a large state have many equations such as `(= y_out y)`, which would each take a line.
                Shape::Hang(kept) if place > *kept && items[place - 1].is_copy() && item.is_copy() => {
                    self.fits(1 + item.width() + closers)
                }
                Shape::Hang(kept) => place < *kept,
                Shape::Tall => false,
                Shape::Fill => self.fits(1 + item.width() + closers),
            };
            match place {
                0 => {}
                _ if stays => self.put_char(' '),
                _ => self.break_line(level + 1),
            }
            self.put(item, level + 1, closers);
        }
        self.put_char(')');
    }

    fn fits(&self, width: usize) -> bool {
        self.column + width <= self.layout.width
    }

    fn margin(&self, level: usize) -> usize {
        columns(&self.layout.margin) + level * columns(&self.layout.indent)
    }

    fn put_flat(&mut self, sexp: &Sexp) {
        self.text.push_str(&sexp.to_string());
        self.column += sexp.width();
    }

    fn put_char(&mut self, c: char) {
        self.text.push(c);
        self.column += 1;
    }

    fn break_line(&mut self, level: usize) {
        self.text.extend([self.layout.line_end, &self.layout.margin, &self.layout.indent.repeat(level)]);
        self.column = self.margin(level);
    }
}
