//! A moment, and its fields in the calendar.

use jiff::civil::{self, DateTime};

use crate::fault::{Fault, Result};
use crate::heap::Object;

pub const FIELDS: [&str; 6] = ["year", "month", "day", "hour", "minute", "second"];

pub const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

/// The value of each of the [`FIELDS`]. They are wide enough that no program's integers overflow them.
pub type Fields = [i128; 6];

#[derive(Clone, Copy)]
pub struct Date {
    /// The Unix time.
    pub seconds: i64,
    /// How many seconds its clock is ahead of UTC.
    pub offset: i32,
    civil: DateTime,
}

impl Object for Date {}

fn out_of_range() -> Fault {
    Fault::new("this date is out of range; the years run from -9999 to 9999")
}

impl Date {
    pub fn at(seconds: i128, offset: i32) -> Result<Date> {
        const EPOCH: DateTime = civil::datetime(1970, 1, 1, 0, 0, 0, 0);
        let seconds = i64::try_from(seconds).map_err(|_| out_of_range())?;
        let civil = EPOCH.checked_add(jiff::SignedDuration::from_secs(seconds.saturating_add(offset.into())));
        Ok(Date { seconds, offset, civil: civil.map_err(|_| out_of_range())? })
    }

    /// A field that is too large or too small carries into those before it.
    pub fn of([year, month, day, hour, minute, second]: Fields, offset: i32) -> Result<Date> {
        let months = year * 12 + month - 1;
        let year = i16::try_from(months.div_euclid(12)).map_err(|_| out_of_range())?;
        let first = civil::Date::new(year, months.rem_euclid(12) as i8 + 1, 1).map_err(|_| out_of_range())?;
        let start = i128::from(first.duration_since(civil::date(1970, 1, 1)).as_secs());
        Date::at(start + (((day - 1) * 24 + hour) * 60 + minute) * 60 + second - i128::from(offset), offset)
    }

    pub fn civil(self) -> DateTime {
        self.civil
    }

    pub fn fields(self) -> Fields {
        let at = self.civil;
        [at.year().into(), at.month().into(), at.day().into(), at.hour().into(), at.minute().into(), at.second().into()]
    }

    /// This date with other `values` for the fields from the `first` on.
    pub fn with(self, first: usize, values: &[i128]) -> Result<Date> {
        let mut fields = self.fields();
        fields[first..][..values.len()].copy_from_slice(values);
        Date::of(fields, self.offset)
    }
}
