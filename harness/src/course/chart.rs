//! The bars that `templates/chart.html` draws.

/// One bar of a distribution.
pub struct Bin {
    pub label: String,
    pub students: usize,
    /// As a percentage of the tallest bar.
    pub height: usize,
}

/// A bar for each count. `label` is given the bar's position.
pub fn bins(counts: &[usize], label: impl Fn(usize) -> String) -> Vec<Bin> {
    let tallest = counts.iter().copied().max().unwrap_or(0).max(1);
    let bins = counts.iter().enumerate().map(|(position, &students)| Bin {
        label: label(position),
        students,
        height: (students * 100).div_ceil(tallest),
    });
    bins.collect()
}
