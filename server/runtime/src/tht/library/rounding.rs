//! Rounds a number's decimal digits, and writes them in groups.

use crate::value::Value;

/// A number as 15 significant digits, or all of an integer's.
pub struct Decimal {
    is_negative: bool,
    digits: Vec<u8>,
    /// How many of the digits stand before the point. It may be negative, or more than there are.
    point: i64,
}

impl Decimal {
    /// `number` must be finite.
    pub fn of(number: Value) -> Decimal {
        let text = match number {
            Value::Int(number) => format!("{number:e}"),
            _ => format!("{:.14e}", number.number().unwrap_or_default()),
        };
        let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        Decimal {
            is_negative: digits.starts_with('-'),
            digits: digits.bytes().filter(u8::is_ascii_digit).map(|digit| digit - b'0').collect(),
            point: exponent.parse().unwrap_or(0) + 1,
        }
    }

    /// Rounds to so many decimal places. `half` says where exactly a half goes: `up`, `down`, `even` or `odd`.
    pub fn rounded(mut self, places: i64, half: &str) -> Decimal {
        let Ok(kept) = usize::try_from(self.point.saturating_add(places)) else {
            return Decimal { digits: Vec::new(), point: 0, ..self };
        };
        let dropped = self.digits.split_off(kept.min(self.digits.len()));
        let is_odd = self.digits.last().is_some_and(|last| last % 2 == 1);
        let goes_up = match dropped[..] {
            [5, ref rest @ ..] if rest.iter().all(|&digit| digit == 0) => {
                half == "up" || half == if is_odd { "even" } else { "odd" }
            }
            _ => dropped.first().is_some_and(|&first| first >= 5),
        };
        if goes_up {
            while self.digits.pop_if(|last| *last == 9).is_some() {}
            match self.digits.last_mut() {
                Some(last) => *last += 1,
                None => (self.digits, self.point) = (vec![1], self.point + 1),
            }
        }
        self
    }

    pub fn is_zero(&self) -> bool {
        self.digits.iter().all(|&digit| digit == 0)
    }

    pub fn is_negative(&self) -> bool {
        self.is_negative && !self.is_zero()
    }

    pub fn to_float(&self) -> f64 {
        let digits: String = self.digits.iter().map(|&digit| char::from(b'0' + digit)).collect();
        format!("{}0.{digits}0e{}", if self.is_negative { "-" } else { "" }, self.point).parse().unwrap_or_default()
    }

    /// The digits without a sign: in groups of three, then so many decimal places.
    pub fn grouped(&self, places: usize, thousands: &str, point: &str) -> String {
        let digit =
            |at: i64| char::from(b'0' + usize::try_from(at).ok().and_then(|at| self.digits.get(at)).unwrap_or(&0));
        let mut text = String::new();
        let first = if self.point > 0 && !self.is_zero() { 0 } else { self.point - 1 };
        for at in first..self.point {
            text += if at > first && (self.point - at) % 3 == 0 { thousands } else { "" };
            text.push(digit(at));
        }
        text += if places > 0 { point } else { "" };
        text.extend((self.point..).take(places).map(digit));
        text
    }
}
