//! Writes a date by a pattern of letters.

use super::calendar::{Date, MONTHS};
use crate::tht::library::numbers::ordinal_suffix;

const DAYS: [&str; 7] = ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];

fn named(pattern: &str) -> &str {
    match pattern {
        "iso8601" => r"Y-m-d\TH:i:sO",
        "sql" => "Y-m-d H:i:s",
        "atom" | "rfc3339" | "w3c" => r"Y-m-d\TH:i:sP",
        "rfc3339x" => r"Y-m-d\TH:i:s.vP",
        "rfc1123" | "rfc2822" | "rss" => "D, d M Y H:i:s O",
        "rfc822" | "rfc1036" => "D, d M y H:i:s O",
        "cookie" => "l, d-M-Y H:i:s T",
        "rfc850" => "l, d-M-y H:i:s T",
        "rfc7231" => r"D, d M Y H:i:s \G\M\T",
        _ => pattern,
    }
}

impl Date {
    pub fn formatted(self, pattern: &str) -> String {
        let (mut letters, mut text) = (named(pattern).chars(), String::new());
        while let Some(letter) = letters.next() {
            match self.part(letter) {
                Some(part) => text += &part,
                None if letter == '\\' => text.extend(letters.next()),
                None => text.push(letter),
            }
        }
        text
    }

    fn part(self, letter: char) -> Option<String> {
        let at = self.civil();
        let (weekday, month) = (at.weekday().to_sunday_zero_offset(), MONTHS[at.month() as usize - 1]);
        let (hour_of_twelve, minutes_ahead) = ((at.hour() + 11) % 12 + 1, self.offset.abs() / 60);
        let two = |number: i8| format!("{number:02}");
        let zone = |colon| {
            format!(
                "{}{:02}{colon}{:02}",
                if self.offset < 0 { '-' } else { '+' },
                minutes_ahead / 60,
                minutes_ahead % 60
            )
        };
        Some(match letter {
            'd' => two(at.day()),
            'j' => at.day().to_string(),
            'D' => DAYS[weekday as usize][..3].to_owned(),
            'l' => DAYS[weekday as usize].to_owned(),
            'N' => at.weekday().to_monday_one_offset().to_string(),
            'w' => weekday.to_string(),
            'z' => (at.day_of_year() - 1).to_string(),
            'S' => ordinal_suffix(at.day().into()).to_owned(),
            'W' => two(at.date().iso_week_date().week()),
            'm' => two(at.month()),
            'n' => at.month().to_string(),
            'M' => month[..3].to_owned(),
            'F' => month.to_owned(),
            't' => at.days_in_month().to_string(),
            'Y' => format!("{}{:04}", if at.year() < 0 { "-" } else { "" }, at.year().abs()),
            'y' => two(at.year().rem_euclid(100) as i8),
            'L' => u8::from(at.in_leap_year()).to_string(),
            'H' => two(at.hour()),
            'G' => at.hour().to_string(),
            'h' => two(hour_of_twelve),
            'g' => hour_of_twelve.to_string(),
            'i' => two(at.minute()),
            's' => two(at.second()),
            'A' => if at.hour() < 12 { "AM" } else { "PM" }.to_owned(),
            'a' => if at.hour() < 12 { "am" } else { "pm" }.to_owned(),
            'v' => "000".to_owned(),
            'u' => "000000".to_owned(),
            'e' | 'T' if self.offset == 0 => "UTC".to_owned(),
            'e' | 'T' | 'P' => zone(":"),
            'O' => zone(""),
            'Z' => self.offset.to_string(),
            'U' => self.seconds.to_string(),
            'c' => self.formatted("atom"),
            'r' => self.formatted("rfc2822"),
            _ => return None,
        })
    }
}
