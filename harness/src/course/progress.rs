//! How a command on a class tells its caller what happens meanwhile. Nothing in `course` prints.

pub trait Progress: Sync {
    fn warn(&self, message: &str);

    fn note(&self, message: &str);

    fn start_marking(&self, students: usize);

    /// This many more students are done. Any thread may call it.
    fn advance(&self, students: usize);

    /// Called even if the marking failed.
    fn finish_marking(&self);
}
