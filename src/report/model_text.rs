//! A model's description as text.

use std::fmt;

use super::text_table::TextTable;
use crate::density::{DatasetLimit, ModelInfo};

impl fmt::Display for DatasetLimit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (events, name) = (self.rounded(), &self.parameter);
        match self.is_lower_limit {
            true => write!(
                formatter,
                "no bias is seen; it stays below 0.3σ up to at least {events} events"
            ),
            false => write!(formatter, "the bias of {name} reaches 0.3σ at about {events} events"),
        }
    }
}

impl fmt::Display for ModelInfo {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { training: record, format_version, checksum, .. } = self;
        write!(formatter, "densfit model, format {format_version}, checksum {checksum:.12}")?;
        if self.members > 1 {
            write!(formatter, ", an ensemble of {}", self.members)?;
        }
        writeln!(formatter, "\n{}", self.observable_table())?;
        if !self.parameters.is_empty() {
            writeln!(formatter, "{}", self.parameter_table())?;
        }
        write!(
            formatter,
            "\n{} events ({:.0} effective, {} held out, {} dropped), seed {}, held-out loss {:.4}{}",
            record.events,
            record.effective_events,
            record.validation_events,
            record.dropped_events,
            record.seed,
            record.validation_loss,
            if self.has_rate { ", with a rate" } else { "" }
        )?;
        if let Some(limit) = &record.dataset_limit {
            write!(formatter, "\nclosure: {limit}")?;
        }
        record.notes.iter().try_for_each(|note| write!(formatter, "\nnote: {note}"))
    }
}

impl ModelInfo {
    fn observable_table(&self) -> TextTable {
        let header = ["observable", "kind", "range", "network", "weights", "best epoch", "loss"];
        let mut table = TextTable::new(header);
        for (index, observable) in self.observables.iter().enumerate() {
            let curve = self.training.curves.get(index);
            let loss =
                curve.and_then(|curve| curve.validation_loss.get(curve.best_epoch.wrapping_sub(1)));
            let cells = [
                observable.name.clone(),
                observable.kind.to_owned(),
                range(observable.range),
                observable.architecture.to_owned(),
                observable.weights.to_string(),
                curve.map_or(String::new(), |curve| {
                    format!("{} of {}", curve.best_epoch, curve.validation_loss.len())
                }),
                loss.map_or(String::new(), |loss| format!("{loss:.4}")),
            ];
            let remarks = [
                observable.at_least.as_ref().map(|other| format!("at least {other}")),
                observable.at_most.as_ref().map(|other| format!("at most {other}")),
                (!observable.depends_on.is_empty())
                    .then(|| format!("depends on {}", observable.depends_on.join(", "))),
            ];
            let remarks: Vec<String> = remarks.into_iter().flatten().collect();
            table.row_with_remark(cells, remarks.join("; "));
        }
        table
    }

    fn parameter_table(&self) -> TextTable {
        let mut table = TextTable::new(["parameter", "range", "trained range"]);
        for parameter in &self.parameters {
            let kinks: Vec<String> =
                parameter.kinks.iter().map(|kink| format!("kink at {kink}")).collect();
            table.row_with_remark(
                [parameter.name.clone(), range(parameter.range), range(parameter.trained_range)],
                kinks.join("; "),
            );
        }
        table
    }
}

fn range([lower, upper]: [f64; 2]) -> String {
    format!("[{}, {}]", lower as f32, upper as f32)
}
