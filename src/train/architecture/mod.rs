//! The layers of the factorised network and of the paper's, sized from the options and the data.

pub(crate) mod design;
mod factorised;
mod fixed_inputs;
mod joint;
mod matrix;

use crate::density::basis::Term;
use crate::density::network::head::Head;
use crate::density::network::layers::{Activation, Junction, Layer, Network};
use crate::density::observable::variable::Variable;
use crate::train::config::options::NetworkOptions;
use crate::train::data::dataset::LatentEvents;
use crate::train::span::Points;
use design::{Design, Initialisation};

pub(crate) struct NetworkBuilder<'a> {
    pub options: &'a NetworkOptions,
    pub variables: &'a [Variable],
    pub events: &'a LatentEvents,
    /// A fair sample of the simulated parameter points.
    pub points: &'a Points<'a>,
    /// Whether the network must interpolate across gaps between simulated values.
    pub on_grid: bool,
}

/// The precision of the prior on a hidden weight, per input of its layer, and on an output weight.
const HIDDEN_PRECISION: f32 = 0.3;
const OUTPUT_PRECISION: f32 = 20.0;

type Layers = Vec<(Layer, Initialisation)>;

impl NetworkBuilder<'_> {
    fn components(&self) -> usize {
        self.options.components.unwrap_or(if self.events.effective > 1e4 { 16 } else { 8 })
    }

    fn head(&self, observable: usize, components: usize) -> Head {
        Head::of(self.variables, observable, components)
    }

    /// Small weights, with biases that tile the latent range with overlapping components.
    fn output_start(&self, layer: &Layer, head: &Head) -> Initialisation {
        let mut start =
            Initialisation::uniform(layer, 0.1 / (layer.columns() as f32).sqrt(), OUTPUT_PRECISION);
        if let (Head::Mixture { components, edge }, Initialisation::Random { biases, .. }) =
            (head, &mut start)
        {
            let spacing = 1.6 * edge / *components as f32;
            let means = (0..*components).map(|index| (index as f32 + 0.5) * spacing - 0.8 * edge);
            *biases =
                [vec![0.0; *components], means.collect(), vec![(0.8 * spacing).ln(); *components]]
                    .concat();
        }
        start
    }
}

/// Layers of these widths. `start` is told which one is the first.
fn chain(
    mut inputs: usize,
    widths: impl IntoIterator<Item = usize>,
    activation: Activation,
    start: fn(&Layer, bool) -> Initialisation,
) -> Layers {
    let layer = |(index, outputs): (usize, usize)| {
        let layer = Layer::new(std::mem::replace(&mut inputs, outputs), outputs, activation);
        (layer.clone(), start(&layer, index == 0))
    };
    widths.into_iter().enumerate().map(layer).collect()
}

fn smooth_start(layer: &Layer, is_first: bool) -> Initialisation {
    spread_start(layer, is_first, HIDDEN_PRECISION)
}

fn spread_start(layer: &Layer, is_first: bool, precision: f32) -> Initialisation {
    let inputs = layer.inputs as f32;
    let mut start = Initialisation::uniform(layer, (6.0 / inputs).sqrt(), precision * inputs);
    if let (true, Initialisation::Random { spreads, .. }) = (is_first, &mut start) {
        // Spread biases put the units' bends all over the inputs' range.
        spreads[layer.inputs] = 1.5;
    }
    start
}

fn assemble(basis: Vec<Term>, stacks: [Layers; 3], junction: Junction, head: Head) -> Design {
    let starts = stacks.iter().flatten().map(|(_, start)| start.clone()).collect();
    let [parameter_layers, event_layers, trunk_layers] =
        stacks.map(|stack| stack.into_iter().map(|(layer, _)| layer).collect());
    Design {
        network: Network { basis, parameter_layers, event_layers, junction, trunk_layers, head },
        starts,
    }
}
