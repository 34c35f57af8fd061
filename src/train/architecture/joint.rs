//! The paper's joint network, with its own constants or with ours.

use super::{Layers, NetworkBuilder, assemble, chain, smooth_start};
use crate::density::basis::Term;
use crate::density::network::head::Head;
use crate::density::network::layers::{Activation, Junction, Layer};
use crate::density::observable::variable::LATENT_HALF_RANGE;
use crate::train::architecture::design::{Design, Initialisation};

/// The sizes of a joint network: the paper's `N1`, `N2`, `C` and `D`.
struct Joint {
    parameter_width: usize,
    event_width: usize,
    depth: usize,
    head_factor: usize,
}

impl NetworkBuilder<'_> {
    /// The paper's joint form with constants that train well by our recipe.
    pub fn joint(&self, observable: usize, basis: Vec<Term>) -> Design {
        let head = self.head(observable, self.components());
        let sizes = Joint { parameter_width: 24, event_width: 24, depth: 2, head_factor: 2 };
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
        let mut basis: Vec<Term> =
            parameters.iter().filter_map(|&index| Term::default().times(index, None)).collect();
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
        let [.., trunk] = &mut stacks;
        let activation = if matches!(head, Head::Mixture { .. }) {
            self.paper_mixture(components)
        } else {
            let widths = options.categorical_widths.clone().unwrap_or(vec![300, 200]);
            *trunk = chain(
                trunk[0].0.inputs,
                widths.into_iter().chain([head.inputs()]),
                Activation::LeakyRelu,
                |layer, _| paper_start(layer, false),
            );
            Activation::Linear
        };
        if let Some((last, _)) = trunk.last_mut() {
            last.activation = activation;
        }
        assemble(basis, stacks, Junction::Concatenation, head)
    }

    fn paper_mixture(&self, components: usize) -> Activation {
        let options = self.options;
        let [logit_scale, mean_scale, width_scale] =
            [options.s_f, options.s_mu, options.s_sigma].map(|scale| scale.unwrap_or(0.01) as f32);
        let width = options.f_sigma.unwrap_or(0.25) * f64::from(2.0 * LATENT_HALF_RANGE)
            / components as f64;
        // The inverse of the softplus, so that the components start at this width.
        let width_offset = (width + (-(-width).exp_m1()).ln()) as f32;
        Activation::PaperMixture { logit_scale, mean_scale, width_scale, width_offset }
    }

    fn joint_stacks(
        &self,
        observable: usize,
        basis: &[Term],
        sizes: &Joint,
        head: &Head,
        (activation, start): (Activation, fn(&Layer, bool) -> Initialisation),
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
        let last = Layer { groups, ..Layer::new(head_width, head.inputs(), Activation::Linear) };
        trunk.push((last.clone(), start(&last, false)));
        [parameter_layers, event_layers, trunk]
    }
}

fn paper_start(layer: &Layer, is_first: bool) -> Initialisation {
    let gain = if is_first { 4.0 } else { 3.0 };
    Initialisation::uniform(layer, gain / (1.2 * ((layer.columns() - 1) as f32).sqrt()), 0.0)
}
