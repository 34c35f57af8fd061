//! Progress on standard error: a bar on a terminal, and an occasional line in a log.

use std::cell::RefCell;
use std::io::IsTerminal;
use std::ops::ControlFlow;
use std::rc::Rc;
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use super::present::say;
use crate::runtime::Progress;

/// Work that ends sooner shows nothing.
const QUIET_START: Duration = Duration::from_millis(300);
const LOG_PERIOD: Duration = Duration::from_secs(10);

#[derive(Clone)]
pub(super) struct Bar(Rc<RefCell<BarState>>);

struct BarState {
    bar: Option<ProgressBar>,
    stage: String,
    /// When the stage was first seen, and how much of it was done by then.
    began: (Instant, u64),
    shown: Instant,
}

impl Bar {
    pub fn new() -> Self {
        let now = Instant::now();
        let state = BarState { bar: None, stage: String::new(), began: (now, 0), shown: now };
        Self(Rc::new(RefCell::new(state)))
    }

    pub fn monitor(&self) -> impl Fn(Progress<'_>) -> ControlFlow<()> + 'static {
        let state = self.0.clone();
        move |progress| {
            state.borrow_mut().update(progress);
            ControlFlow::Continue(())
        }
    }

    pub fn clear(&self) {
        self.0.borrow_mut().bar.take().into_iter().for_each(|bar| bar.finish_and_clear());
    }
}

impl BarState {
    fn update(&mut self, Progress { stage, done, total }: Progress<'_>) {
        if stage != self.stage || done < self.began.1 {
            (self.stage, self.began) = (stage.to_owned(), (Instant::now(), done));
        }
        let on_terminal = std::io::stderr().is_terminal();
        if self.shown.elapsed() < if on_terminal { QUIET_START } else { LOG_PERIOD } {
            return;
        }
        let seconds = self.began.0.elapsed().as_secs_f64() * total.saturating_sub(done) as f64
            / (done - self.began.1) as f64;
        let left = Duration::try_from_secs_f64(seconds)
            .map_or(String::new(), |time| format!(", {} left", HumanDuration(time)));
        let status = format!("{} %{left}", 100 * u128::from(done) / u128::from(total.max(1)));
        if !on_terminal {
            self.shown = Instant::now();
            return say(format_args!("{stage}: {status}"));
        }
        let bar = self.bar.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{prefix:>12} {bar:36} {msg}");
            ProgressBar::no_length()
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        });
        bar.set_length(total);
        bar.set_position(done);
        bar.set_prefix(stage.to_owned());
        bar.set_message(status);
    }
}
