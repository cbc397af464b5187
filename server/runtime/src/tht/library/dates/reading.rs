//! Reads dates and durations from text.

use super::calendar::{Date, Fields, MONTHS};
use crate::fault::{Fault, Result};
use crate::tht::operators::number_in;

/// What is left of the text, which is in lower case.
#[derive(Clone, Copy)]
struct Reader<'t>(&'t str);

impl<'t> Reader<'t> {
    /// Runs `read`, and goes back if that fails.
    fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        read(&mut ahead).inspect(|_| *self = ahead)
    }

    fn take(&mut self, wanted: fn(&u8) -> bool) -> &'t str {
        let (taken, rest) = self.0.split_at(self.0.bytes().take_while(wanted).count());
        self.0 = rest;
        taken
    }

    fn spaces(&mut self) -> &mut Self {
        self.0 = self.0.trim_start();
        self
    }

    fn mark(&mut self, mark: &str) -> Option<&mut Self> {
        self.0 = self.0.strip_prefix(mark)?;
        Some(self)
    }

    fn word(&mut self) -> &'t str {
        self.spaces().take(u8::is_ascii_alphabetic)
    }

    /// A number of one or two digits, from `low` to `high`.
    fn small(&mut self, low: i128, high: i128) -> Option<i128> {
        Some(self.take(u8::is_ascii_digit))
            .filter(|digits| digits.len() <= 2)?
            .parse()
            .ok()
            .filter(|it| (low..=high).contains(it))
    }

    fn year(&mut self) -> Option<i128> {
        Some(self.spaces().take(u8::is_ascii_digit)).filter(|digits| digits.len() == 4)?.parse().ok()
    }

    fn month_name(&mut self) -> Option<i128> {
        let word = self.word();
        let is_it = |month: &&str| month.eq_ignore_ascii_case(word) || month[..3].eq_ignore_ascii_case(word);
        MONTHS.iter().position(is_it).map(|position| position as i128 + 1)
    }

    /// A day of the month, unless the number starts a time or a duration.
    fn day_number(&mut self) -> Option<i128> {
        let is_other =
            self.0.trim_start().trim_start_matches(|c: char| c.is_ascii_digit()).starts_with(':') || { *self }
                .term()
                .is_some();
        self.spaces().small(1, 31).filter(|_| !is_other)
    }

    // 2030-03-05    03/05/2030    March 5, 2030    5 Mar 2030    tomorrow
    fn day(&mut self, [this_year, this_month, today, ..]: Fields) -> Option<[i128; 3]> {
        let year_first =
            |it: &mut Self, mark| Some([it.year()?, it.mark(mark)?.small(1, 12)?, it.mark(mark)?.small(1, 31)?]);
        let year_or_this = |it: &mut Self| {
            it.attempt(|it| {
                it.mark(",");
                it.year()
            })
            .unwrap_or(this_year)
        };
        (self.attempt(|it| year_first(it, "-")).or_else(|| self.attempt(|it| year_first(it, "/"))))
            .or_else(|| self.attempt(|it| Some([it.year()?, it.mark("-")?.small(1, 12)?, 1])))
            .or_else(|| {
                self.attempt(|it| Some((it.small(1, 12)?, it.mark("/")?.small(1, 31)?, it.mark("/")?.year()?)))
                    .map(|(month, day, year)| [year, month, day])
            })
            .or_else(|| {
                self.attempt(|it| Some((it.day_number()?, it.month_name()?, year_or_this(it))))
                    .map(|(day, month, year)| [year, month, day])
            })
            .or_else(|| {
                let (month, day) = (self.attempt(Self::month_name)?, self.attempt(Self::day_number));
                Some([year_or_this(self), month, day.unwrap_or(1)])
            })
            .or_else(|| {
                let position = self.attempt(|it| {
                    Some(it.word())
                        .and_then(|word| ["yesterday", "today", "tomorrow"].iter().position(|&it| it == word))
                })?;
                Some([this_year, this_month, today + position as i128 - 1])
            })
    }

    // 15:04    15:04:05    3:04pm
    fn time(&mut self) -> Option<[i128; 3]> {
        self.mark("t");
        let (hour, minute) = (self.spaces().small(0, 24)?, self.mark(":")?.small(0, 59)?);
        let second = self.attempt(|it| it.mark(":")?.small(0, 60)).unwrap_or(0);
        match self.attempt(|it| Some(it.word()).filter(|&word| word == "am" || word == "pm")) {
            Some(half) => {
                (1..=12).contains(&hour).then_some([hour % 12 + if half == "pm" { 12 } else { 0 }, minute, second])
            }
            None => Some([hour, minute, second]),
        }
    }

    // Z    UTC    +02:00    +0200
    fn zone(&mut self) -> Option<i32> {
        if self.attempt(|it| Some(it.word()).filter(|&word| word == "z" || word == "utc")).is_some() {
            return Some(0);
        }
        let sign = self.spaces().sign().filter(|_| { *self }.term().is_none())?;
        let digits = self.take(|&byte| byte.is_ascii_digit() || byte == b':').replacen(':', "", 1);
        let clock: i128 = digits.parse().ok().filter(|clock| digits.len() == 4 && *clock < 2400 && clock % 100 < 60)?;
        Some((sign * (clock / 100 * 60 + clock % 100) * 60) as i32)
    }

    fn sign(&mut self) -> Option<i128> {
        if self.mark("-").is_some() { Some(-1) } else { self.mark("+").map(|_| 1) }
    }

    /// The field that a term such as `+ 3 days` changes, and by how much.
    fn term(&mut self) -> Option<(usize, i128)> {
        let sign = self.spaces().sign().unwrap_or(1);
        let amount = sign * i128::from(self.spaces().take(u8::is_ascii_digit).parse::<i64>().ok()?);
        let unit = self.word();
        Some(match unit.strip_suffix('s').unwrap_or(unit) {
            "year" => (0, amount),
            "month" => (1, amount),
            "week" => (2, 7 * amount),
            "day" => (2, amount),
            "hour" => (3, amount),
            "min" | "minute" => (4, amount),
            "sec" | "second" => (5, amount),
            _ => return None,
        })
    }

    /// `fields` moved by the duration that is all the rest of the text.
    fn moved(mut self, mut fields: Fields) -> Option<Fields> {
        let terms: Vec<_> = std::iter::from_fn(|| self.attempt(Self::term)).collect();
        let is_ago = !terms.is_empty() && self.spaces().mark("ago").is_some();
        terms.into_iter().for_each(|(field, amount)| fields[field] += if is_ago { -amount } else { amount });
        self.spaces().0.is_empty().then_some(fields)
    }
}

/// The date that `text` names, when it is `now`.
pub fn date(text: &str, now: Date) -> Result<Date> {
    let lower = text.trim().to_ascii_lowercase();
    let (mut reader, mut fields, mut offset) = (Reader(&lower), now.fields(), 0);
    if reader.mark("now").is_none()
        && let Some([year, month, day]) = reader.day(fields)
    {
        fields = [year, month, day, 0, 0, 0];
    }
    if let Some(time) = reader.attempt(Reader::time) {
        fields[3..].copy_from_slice(&time);
        offset = reader.attempt(Reader::zone).unwrap_or(0);
    }
    let unread = || {
        Fault::new(format!("'{text}' is not a date"))
            .with_help("write it like '2030-03-05 15:04', 'March 5, 2030' or 'today + 3 days'")
    };
    Date::of(reader.moved(fields).ok_or_else(unread)?, offset)
}

/// The date that is `duration` after `start`.
pub fn later(start: Date, duration: &str) -> Result<Date> {
    if let Some(seconds) = number_in(duration).and_then(|seconds| seconds.number()) {
        return Date::at(i128::from(start.seconds) + i128::from(seconds as i64), start.offset);
    }
    let unread = || {
        Fault::new(format!("'{duration}' is not a duration")).with_help("write it like '3 days' or '1 week - 2 hours'")
    };
    Date::of(Reader(&duration.to_ascii_lowercase()).moved(start.fields()).ok_or_else(unread)?, start.offset)
}
