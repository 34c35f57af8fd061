//! The layers of the factorised network and of the paper's, sized from the options and the data.

use nalgebra::DMatrix;

use super::dataset::Events;
use super::design::{Design, Start};
use super::options::NetworkOptions;
use super::span::Points;
use super::tune;
use crate::density::basis::Term;
use crate::density::head::Head;
use crate::density::network::{Activation, INPUT_SCALE, Junction, Layer, Network};
use crate::density::variable::{LATENT_HALF_RANGE, Variable};

pub(super) struct Architect<'a> {
    pub options: &'a NetworkOptions,
    pub variables: &'a [Variable],
    pub events: &'a Events,
    /// A fair sample of the simulated parameter points.
    pub points: &'a Points<'a>,
    /// Whether the network must interpolate across gaps between simulated values.
    pub on_grid: bool,
}

type Layers = Vec<(Layer, Start)>;

/// The sizes of a joint network: the paper's `N1`, `N2`, `C` and `D`.
struct Joint {
    parameter_width: usize,
    event_width: usize,
    depth: usize,
    head_factor: usize,
}

impl Architect<'_> {
    /// `W(θ) · g`, where `φ` is a linear map of the `basis`.
    pub fn factorised(&self, observable: usize, basis: Vec<Term>) -> Design {
        let active = (0..self.points.parameters.len()).filter(|&index| {
            basis
                .iter()
                .flat_map(|term| &term.0)
                .any(|factor| factor.parameter == index)
        });
        let rank = self
            .options
            .rank
            .unwrap_or(active.count() + tune("RANK", 2.0) as usize)
            .min(basis.len());
        let mut parameter_layers = Layers::new();
        if rank > 0 {
            parameter_layers.push(self.whitening(&basis));
            // `φ` starts from the lowest powers, and the prior prefers them.
            let shares: Vec<f32> = basis
                .iter()
                .map(|term| (term.degree() as f32).powi(-2))
                .collect();
            let scale = (3.0 / shares.iter().map(|share| share * share).sum::<f32>()).sqrt();
            let spreads = shares
                .iter()
                .map(|share| scale * share)
                .chain([0.0])
                .collect();
            let precisions = shares
                .iter()
                .map(|share| tune("PPHI", 6.0) as f32 / share)
                .chain([100.0])
                .collect();
            let floors = shares
                .iter()
                .map(|share| tune("FPHI", 5e-5) as f32 / (share * share))
                .filter(|_| self.on_grid)
                .collect();
            parameter_layers.push((
                Layer::new(basis.len(), rank, Activation::Linear),
                Start::Random {
                    spreads,
                    precisions,
                    floors,
                    biases: Vec::new(),
                },
            ));
        }

        // Features are computed once per dataset, so only their number costs time in a fit.
        let large = self.events.effective > 3e4;
        let width = self.options.width.unwrap_or(if large && observable > 3 {
            tune("WIDE", 64.0) as usize
        } else {
            tune("WIDTH", 32.0) as usize
        });
        let depth = self.options.depth.unwrap_or(if large {
            tune("DEPTH", 3.0) as usize
        } else {
            2
        });
        let features = match observable {
            0 => 0,
            _ => self.options.features.unwrap_or(if rank == 0 {
                width
            } else if large {
                tune("FEATURES", 32.0) as usize
            } else {
                16
            }),
        };
        let mut event_layers = self.rotation(observable);
        if observable > 0 {
            event_layers.extend(chain(
                observable,
                (1..depth).map(|_| width).chain([features]),
                Activation::Silu,
                smooth_start,
            ));
        }

        let head = self.head(observable, self.components());
        let last = Layer::new(
            Junction::Product.width(rank, features),
            head.inputs(),
            Activation::Linear,
        );
        let mut start = self.output_start(&last, &head);
        if let Start::Random {
            precisions, floors, ..
        } = &mut start
        {
            floors.resize(
                if self.on_grid {
                    rank * (features + 1)
                } else {
                    0
                },
                tune("FTHETA", 1e-3) as f32,
            );
            for (column, precision) in precisions
                .iter_mut()
                .enumerate()
                .take(rank * (features + 1))
            {
                *precision = if column % (features + 1) == features {
                    tune("PTHETA0", 30.0)
                } else {
                    tune("PTHETA", 300.0)
                } as f32;
            }
        }
        assemble(
            basis,
            [parameter_layers, event_layers, vec![(last, start)]],
            Junction::Product,
            head,
        )
    }

    /// The paper's joint form with constants that train well by our recipe.
    pub fn joint(&self, observable: usize, basis: Vec<Term>) -> Design {
        let head = self.head(observable, self.components());
        let sizes = Joint {
            parameter_width: 24,
            event_width: 24,
            depth: 2,
            head_factor: 2,
        };
        let mut stacks = self.joint_stacks(
            observable,
            &basis,
            &sizes,
            &head,
            (Activation::Silu, |layer, _| smooth_start(layer, false)),
        );
        if let Some((last, start)) = stacks[2].last_mut() {
            *start = self.output_start(last, &head);
        }
        assemble(basis, stacks, Junction::Concatenation, head)
    }

    /// The paper's network. The defaults are the constants of its toy model.
    pub fn paper(&self, observable: usize, parameters: &[usize]) -> Design {
        let options = self.options;
        let components = options.components.unwrap_or(20);
        let head = self.head(observable, components);
        let mut basis: Vec<Term> = parameters
            .iter()
            .filter_map(|&index| Term::default().times(index, None))
            .collect();
        if basis.is_empty() {
            basis.push(Term::default());
        }
        let sizes = Joint {
            parameter_width: options.a1.unwrap_or(50) + options.a2.unwrap_or(0) * parameters.len(),
            event_width: options.b1.unwrap_or(50) + options.b2.unwrap_or(20) * observable,
            depth: options.c.unwrap_or(2),
            head_factor: options.d.unwrap_or(3),
        };
        let mut stacks = self.joint_stacks(
            observable,
            &basis,
            &sizes,
            &head,
            (Activation::LeakyRelu, paper_start),
        );
        let inputs = stacks[2][0].0.inputs;
        match (&head, stacks[2].last_mut()) {
            (Head::Mixture { .. }, Some((last, _))) => {
                let [logit_scale, mean_scale, width_scale] =
                    [options.s_f, options.s_mu, options.s_sigma]
                        .map(|scale| scale.unwrap_or(0.01) as f32);
                let width = options.f_sigma.unwrap_or(0.25) * f64::from(2.0 * LATENT_HALF_RANGE)
                    / components as f64;
                let width_offset = (width + (-(-width).exp_m1()).ln()) as f32;
                last.activation = Activation::PaperMixture {
                    logit_scale,
                    mean_scale,
                    width_scale,
                    width_offset,
                };
            }
            _ => {
                let widths = options.categorical_widths.clone().unwrap_or(vec![300, 200]);
                stacks[2] = chain(
                    inputs,
                    widths.into_iter().chain([head.inputs()]),
                    Activation::LeakyRelu,
                    |layer, _| paper_start(layer, false),
                );
                stacks[2]
                    .iter_mut()
                    .rev()
                    .take(1)
                    .for_each(|(last, _)| last.activation = Activation::Linear);
            }
        }
        assemble(basis, stacks, Junction::Concatenation, head)
    }

    fn joint_stacks(
        &self,
        observable: usize,
        basis: &[Term],
        sizes: &Joint,
        head: &Head,
        (activation, start): (Activation, fn(&Layer, bool) -> Start),
    ) -> [Layers; 3] {
        let parameter_layers = chain(basis.len(), [sizes.parameter_width], activation, start);
        let (mut event_layers, mut width) = (self.rotation(observable), sizes.parameter_width);
        if observable > 0 {
            event_layers.extend(chain(observable, [sizes.event_width], activation, start));
            width += sizes.event_width;
        }
        let head_width = sizes.head_factor * head.inputs();
        let widths = std::iter::repeat_n(width, sizes.depth).chain([head_width]);
        let mut trunk: Layers = chain(width, widths, activation, start)
            .into_iter()
            .map(|(layer, _)| (layer.clone(), start(&layer, false)))
            .collect();
        // The channels of the logits, the means and the widths lie side by side.
        let groups = head.inputs() / head.logits();
        let last = Layer {
            groups,
            ..Layer::new(head_width, head.inputs(), Activation::Linear)
        };
        trunk.push((last.clone(), start(&last, false)));
        [parameter_layers, event_layers, trunk]
    }

    fn components(&self) -> usize {
        self.options
            .components
            .unwrap_or(if self.events.effective > 1e4 {
                tune("COMPONENTS", 16.0) as usize
            } else {
                8
            })
    }

    fn head(&self, observable: usize, components: usize) -> Head {
        self.variables[observable].head(components, self.variables)
    }

    /// Small weights, with biases that tile the latent range with overlapping components.
    fn output_start(&self, layer: &Layer, head: &Head) -> Start {
        let mut start = Start::uniform(
            layer,
            0.1 / (layer.columns() as f32).sqrt(),
            tune("POUT", 20.0) as f32,
        );
        if let (Head::Mixture { components, edge }, Start::Random { biases, .. }) =
            (head, &mut start)
        {
            let spacing = 1.6 * edge / *components as f32;
            let means = (0..*components).map(|index| (index as f32 + 0.5) * spacing - 0.8 * edge);
            *biases = [
                vec![0.0; *components],
                means.collect(),
                vec![(tune("SIGMA", 0.8) as f32 * spacing).ln(); *components],
            ]
            .concat();
        }
        start
    }

    /// A layer that makes the terms uncorrelated, each with the lower ones taken out.
    fn whitening(&self, basis: &[Term]) -> (Layer, Start) {
        let columns: Vec<f64> = std::iter::once(&Term::default())
            .chain(basis)
            .flat_map(|term| self.points.column(term))
            .collect();
        let triangle = DMatrix::from_vec(self.points.roots.len(), basis.len() + 1, columns)
            .qr()
            .r();
        let mut inverse = DMatrix::identity(basis.len() + 1, basis.len() + 1);
        triangle.solve_upper_triangular_mut(&mut inverse);
        inverse *= triangle[(0, 0)].abs();
        let weights = (1..=basis.len()).flat_map(|output| {
            (1..=basis.len())
                .chain([0])
                .map(move |input| (input, output))
        });
        (
            Layer::new(basis.len(), basis.len(), Activation::Linear),
            Start::Frozen(weights.map(|index| inverse[index] as f32).collect()),
        )
    }

    /// If asked for, a layer that turns the earlier observables onto their principal axes, at unit variance.
    fn rotation(&self, observable: usize) -> Layers {
        if observable < 2 || self.options.rotate_inputs != Some(true) {
            return Layers::new();
        }
        let rows = self.events.count.min(50_000);
        let inputs = DMatrix::from_fn(rows, observable, |row, column| {
            f64::from(INPUT_SCALE * self.events.columns[column][row])
        });
        let mean = inputs.row_mean();
        let eigen = (inputs.tr_mul(&inputs) / rows as f64 - mean.tr_mul(&mean)).symmetric_eigen();
        let mut weights = Vec::new();
        for (variance, axis) in eigen
            .eigenvalues
            .iter()
            .zip(eigen.eigenvectors.column_iter())
        {
            let axis = axis / variance.max(1e-4).sqrt();
            weights.extend(
                axis.iter()
                    .chain([&-mean.tr_dot(&axis)])
                    .map(|&weight| weight as f32),
            );
        }
        vec![(
            Layer::new(observable, observable, Activation::Linear),
            Start::Frozen(weights),
        )]
    }
}

/// Layers of these widths. `start` is told which one is the first.
fn chain(
    mut inputs: usize,
    widths: impl IntoIterator<Item = usize>,
    activation: Activation,
    start: fn(&Layer, bool) -> Start,
) -> Layers {
    let layer = |(index, outputs): (usize, usize)| {
        let layer = Layer::new(std::mem::replace(&mut inputs, outputs), outputs, activation);
        (layer.clone(), start(&layer, index == 0))
    };
    widths.into_iter().enumerate().map(layer).collect()
}

fn smooth_start(layer: &Layer, is_first: bool) -> Start {
    let inputs = layer.inputs as f32;
    let mut start = Start::uniform(
        layer,
        (tune("INIT", 6.0) as f32 / inputs).sqrt(),
        tune("PHID", 0.3) as f32 * inputs,
    );
    if let (true, Start::Random { spreads, .. }) = (is_first, &mut start) {
        // Spread biases put the units' bends all over the inputs' range.
        spreads[layer.inputs] = 1.5;
    }
    start
}

fn paper_start(layer: &Layer, is_first: bool) -> Start {
    let gain = if is_first { 4.0 } else { 3.0 };
    Start::uniform(
        layer,
        gain / (1.2 * ((layer.columns() - 1) as f32).sqrt()),
        0.0,
    )
}

fn assemble(basis: Vec<Term>, stacks: [Layers; 3], junction: Junction, head: Head) -> Design {
    let starts = stacks
        .iter()
        .flatten()
        .map(|(_, start)| start.clone())
        .collect();
    let [parameter_layers, event_layers, trunk_layers] =
        stacks.map(|stack| stack.into_iter().map(|(layer, _)| layer).collect());
    Design {
        network: Network {
            basis,
            parameter_layers,
            event_layers,
            junction,
            trunk_layers,
            head,
        },
        starts,
    }
}
