//! Checks a table's events against the observables' ranges.

use super::variable::Domain;
use crate::error::{Error, Result, require};
use crate::table::Table;

/// A table's columns of observables, read event by event.
pub(crate) struct EventSelection<'a> {
    table: &'a Table,
    domains: Vec<&'a Domain>,
    columns: Vec<&'a [f64]>,
}

impl<'a> EventSelection<'a> {
    /// Fails on a missing column, a value that is not finite, and a fraction in an integer column.
    pub fn new(table: &'a Table, domains: impl IntoIterator<Item = &'a Domain>) -> Result<Self> {
        let domains: Vec<&Domain> = domains.into_iter().collect();
        let mut columns = Vec::new();
        for domain in &domains {
            let column = table.finite_column(&domain.name)?;
            let fraction = || column.iter().position(|x| x.fract() != 0.0);
            if let Some(row) = domain.integer.then(fraction).flatten() {
                let (name, x) = (&domain.name, column[row]);
                let message = format!("`{name}` is {x}, but it is an integer observable");
                return Err(Error::input(message).within(table.locate(row)));
            }
            columns.push(column);
        }
        Ok(Self { table, domains, columns })
    }

    /// Fills `event` from a row, or gives the first observable that is out of range.
    pub fn read(&self, row: usize, event: &mut [f64]) -> std::result::Result<(), usize> {
        for (index, (domain, column)) in self.domains.iter().zip(&self.columns).enumerate() {
            event[index] = domain.admit(column[row], event).ok_or(index)?;
        }
        Ok(())
    }

    /// The rows out of range, in order.
    pub fn outside(&self) -> Vec<usize> {
        let mut event = vec![0.0; self.domains.len()];
        (0..self.table.rows()).filter(|&row| self.read(row, &mut event).is_err()).collect()
    }

    /// The rows out of range, and a warning that counts them.
    pub fn drop_outside(&self) -> (Vec<usize>, Option<String>) {
        let outside = self.outside();
        let (count, rows) = (outside.len(), self.table.rows());
        let warning = |&first: &usize| {
            format!(
                "{count} of {rows} events are out of range and were dropped; the first is {}",
                self.explain(first)
            )
        };
        let warning = outside.first().map(warning);
        (outside, warning)
    }

    /// Fails unless every event is in range.
    pub fn require_inside(&self) -> Result<()> {
        let outside = self.outside();
        require!(
            outside.is_empty(),
            "{}; {} of {} events are out of range. Apply the simulation's selection to the data, or \
             ask to drop them (--drop-outside)",
            self.explain(outside[0]),
            outside.len(),
            self.table.rows()
        );
        Ok(())
    }

    /// Where and why a row is out of range.
    pub fn explain(&self, row: usize) -> String {
        let mut event = vec![0.0; self.domains.len()];
        let index = self.read(row, &mut event).err().unwrap_or(0);
        let (domain, x) = (self.domains[index], self.columns[index][row]);
        let (lower, upper) = domain.range();
        let link = if x > domain.bounds(&event).1 { domain.at_most } else { domain.at_least };
        let fault = match link.filter(|_| (lower..=upper).contains(&x)) {
            Some(other) => {
                format!("past its bound `{}` = {}", self.domains[other].name, event[other])
            }
            None => format!("outside its range [{lower}, {upper}]"),
        };
        format!("{}: `{}` is {x}, {fault}", self.table.locate(row), domain.name)
    }
}

/// The rows of a table that are not among those `outside`, which rise.
pub(crate) fn kept_rows(rows: usize, outside: &[usize]) -> impl Iterator<Item = usize> {
    (0..rows).filter(|row| outside.binary_search(row).is_err())
}
