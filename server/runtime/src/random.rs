//! The generator behind every language's random numbers.

/// SplitMix64. Capa fixes its exact sequence, so it can't be left to a crate that may change.
#[derive(Debug, Clone, Copy)]
pub struct Random(pub u64);

impl Random {
    pub fn draw(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ (mixed >> 31)
    }

    /// A number from `low` to `high`, both included, each as likely as any other.
    pub fn between(&mut self, low: i64, high: i64) -> i64 {
        let span = u128::from(high.abs_diff(low)) + 1;
        loop {
            let drawn = u128::from(self.draw());
            if drawn < (1 << 64) / span * span {
                return low.wrapping_add_unsigned((drawn % span) as u64);
            }
        }
    }
}
