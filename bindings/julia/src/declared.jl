# Generated from src/commands by scripts/generate_bindings.py. Do not edit.

const SECTIONS = ("channel", "component", "constraint", "observable", "parameter", "sample", "variation",)
const SETTINGS = ("network", "projection", "training",)
const LISTS = ("coefficient_order", "coefficients", "depends_on", "keep", "over", "parameters", "particles", "poi", "prior", "region", "rename", "set", "show", "weights",)

@doc raw"""
Build a likelihood from a model and its data, from an analysis file, or from sections.

- `model` (model): A model, or an analysis file (.toml)
- `data` (table): The observed events, after a model
- `weight` (text): The column of DATA that holds event weights
- `drop_outside` (flag): Drop and count observed events that are out of range
- `linear` (flag): Drop the terms of second order from quadratic models
- `asimov` (point): Use the data expected at this point in place of observed ones
- `events` (whole number): Events per toy or Asimov dataset, after a model [default: as many as in DATA]
- `feature_memory` (whole number, default 1024): MiB of memory for cached features; past it they are recomputed
- `file` (file): An analysis file, which sections add to
- `parameter` (sections): A parameter's settings
  - `name` (text, required): Its name
  - `range` (range): Its lower and upper limit
  - `start` (number): Its value when a fit starts
  - `step` (number): The size of a fit's first steps
  - `fix` (number): Hold it at this value
  - `normal` (two numbers): The mean and σ of a constraint
  - `log_normal` (two numbers): The median and σ of a constraint
  - `poisson` (two numbers): The count and scale of a constraint
- `constraint` (sections): A correlated normal constraint
  - `parameters` (names): The constrained parameters
  - `mean` (numbers): Their measured values
  - `covariance` (numbers): The matrix, row by row
- `channel` (sections): A set of observed events, or a count
  - `name` (text, required): Its name
  - `data` (table): The observed events
  - `weight` (text): The column of event weights
  - `count` (number): The observed count, in place of events
  - `size` (whole number): Events per toy or Asimov dataset, where there are no yields
  - `component` (sections): A process that contributes
    - `name` (text, required): Its name
    - `model` (model): The model of its shape
    - `yield` (text): A formula for its expected number of events
    - `rename` (assignments): The model's parameters, as OLD=NEW
    - `fix` (point): Hold the model's parameters at these values
    - `variation` (sections): A model whose ratio to a reference changes the shape
      - `model` (model): The model of its shape
      - `reference` (point): Where it changes nothing
      - `rename` (assignments): The model's parameters, as OLD=NEW
      - `fix` (point): Hold the model's parameters at these values
""" Likelihood

@doc raw"""
Learn a model from simulated events.

- `file` (file): The training file
- `toml` (text): The text of a training file
- `observable` (sections): An observable, after those of the file
  - `name` (text, required): Its column
  - `formula` (text): Its value, from particles or from other columns
  - `kind` (text): The values that it takes [one of: continuous, integer]
  - `range` (range): Its lowest and highest value
  - `depends_on` (names): What its density may depend on
  - `at_least` (text): An earlier observable that it is never below
  - `at_most` (text): An earlier observable that it is never above
  - `f` (number): The linear share of its projection
- `parameter` (sections): A parameter, after those of the file
  - `name` (text, required): Its column
  - `range` (range): Its lowest and highest value
  - `kinks` (numbers): Values at which the density has a kink
  - `square_root` (flag): Make the model quadratic in its square root
- `sample` (sections): Simulated events, beside those of the file
  - `file` (file): The events' file, or a pattern
  - `data` (table): The events, in place of a file
  - `at` (point): Parameter values that hold for every event, in place of columns
  - `weight` (text): The column of event weights
  - `rate` (number): The expected number of events at its point
  - `weights` (assignments): Columns of weights at points, as in w=a=1,b=2 or w.a=1
  - `coefficients` (names): The columns of the weights' coefficients, or their list
  - `coefficient_order` (names): The parameters that these were stored for
  - `only` (text): The parameter whose squared term alone gives these events
- `cut` (text): A formula that events must pass
- `particles` (assignments): Lists of PDG numbers, as in jet=1,2,21
- `luminosity` (number): For Les Houches files, in inverse femtobarns
- `projection` (settings): Keys of the file's [projection]
- `network` (settings): Keys of the file's [network]
- `training` (settings): Keys of the file's [training]
- `output` (file): Where the model goes; until it is done, MODEL.checkpoint holds the state
- `seed` (whole number): The seed of all random numbers [default: the file's, or 0]
- `device` (text): cpu, cuda, cuda:N or metal [default: the file's, or cpu]
- `members` (whole number): Train an ensemble of this many members on resampled events
- `set` (assignments): Change an option of the training file, as in network.components=24
- `resume` (flag): Go on from MODEL.checkpoint if there is one
- `checkpoint` (text): A file for the state, in place of MODEL.checkpoint
""" train

@doc raw"""
Describe a model and its training.

- `at` (point): Warn if this point is outside the trained range; the command also gives its rate
- `data` (table): Warn of events unlike those that it was trained on
""" info

@doc raw"""
Write each event's optimal observables: the score of each parameter.

- `data` (table, required): The events
- `at` (point): The parameters' values [default: 0]
- `terms` (flag): Also write each term of a quadratic model over its value at the origin
- `output` (file): The table to write; - is standard output
- `drop_outside` (flag): Drop and count events that are out of range; a column `row` then numbers the others from 0
""" scores

@doc raw"""
Find the best fit, with errors and profile intervals; `plot` shows the data over it.

- `fix` (point): Hold parameters at these values
- `start` (point): Start from these values
- `starts` (whole number): Starting points to try [default: as many as keep finding new minima]
- `seed` (whole number, default 0): The seed of all random numbers
- `plot` (file): Draw the result to an .svg or .png file
- `intervals` (flag, default true, the command has `--no-intervals`): Include the profile intervals
- `model_errors` (flag, default true, the command has `--no-model-errors`): Include the fits with each member of an ensemble, whose spread is the model error
""" fit

@doc raw"""
Evaluate the profile likelihood on a grid.

- `fix` (point): Hold parameters at these values
- `start` (point): Start from these values
- `starts` (whole number): Starting points to try [default: as many as keep finding new minima]
- `seed` (whole number, default 0): The seed of all random numbers
- `plot` (file): Draw the result to an .svg or .png file
- `over` (axes, required): A parameter to scan; the others are profiled
- `cl` (levels): Confidence levels [default: 0.6827,0.95]
""" scan

@doc raw"""
Find the confidence regions of two parameters by Wilks' theorem.

- `fix` (point): Hold parameters at these values
- `start` (point): Start from these values
- `starts` (whole number): Starting points to try [default: as many as keep finding new minima]
- `seed` (whole number, default 0): The seed of all random numbers
- `plot` (file): Draw the result to an .svg or .png file
- `over` (axes, required): One of the two parameters; the others are profiled
- `cl` (levels): Confidence levels [default: 0.6827,0.95]
""" contour

@doc raw"""
Rank the other parameters by how far they move the parameter of interest.

- `fix` (point): Hold parameters at these values
- `start` (point): Start from these values
- `starts` (whole number): Starting points to try [default: as many as keep finding new minima]
- `seed` (whole number, default 0): The seed of all random numbers
- `plot` (file): Draw the result to an .svg or .png file
- `poi` (axes, required): The parameter of interest
""" impacts

@doc raw"""
Find each coefficient's intervals, with the others at zero and with them profiled.

- `fix` (point): Hold parameters at these values
- `start` (point): Start from these values
- `starts` (whole number): Starting points to try [default: as many as keep finding new minima]
- `seed` (whole number, default 0): The seed of all random numbers
- `plot` (file): Draw the result to an .svg or .png file
- `poi` (axes): A coefficient to report [default: the free, unconstrained parameters of quadratic models, or else all such]
- `cl` (levels): Confidence levels [default: 0.6827,0.95]
- `at` (point): Where the other coefficients are held [default: 0]
- `linear_too` (flag): Also find the intervals without the terms of second order
- `output` (file): Write a line for each interval to a .csv file
""" intervals

@doc raw"""
Find the combinations of coefficients that the data can constrain, and the flat ones.

- `plot` (file): Draw the result to an .svg or .png file
- `poi` (axes): A coefficient to report [default: the free, unconstrained parameters of quadratic models, or else all such]
- `at` (point): Where the information is taken [default: coefficients at 0]
- `fix` (point): Hold parameters at these values
""" directions

@doc raw"""
Find Feldman-Cousins regions, whose thresholds come from toys.

- `fix` (point): Hold parameters at these values
- `start` (point): Start from these values
- `starts` (whole number): Starting points to try [default: as many as keep finding new minima]
- `seed` (whole number, default 0): The seed of all random numbers
- `toy_starts` (whole number): Fit each toy from this many more starts [default: 0, or 16 with many minima]
- `shard` (text): Do only part I of N, for `merge`; count from 1 or from 0
- `output` (file): Keep the toys in this file as JSON lines, and resume from it
- `plot` (file): Draw the result to an .svg or .png file
- `over` (axes, required): A tested parameter; the others are profiled
- `toys` (whole number, required): Toys at each node
- `adaptive` (flag): Stop early at nodes that are clearly inside or outside
- `cl` (levels): Confidence levels [default: 0.6827,0.95]
- `simulation` (table): Draw toys from these simulated events, which the model was not trained on
- `simulation_weight` (text): The column of the simulation that holds event weights
- `simulator` (callback): Draw toys with a function of your own
""" neyman

@doc raw"""
Find a CLs upper limit with its expected bands, and the significance of an excess.

- `fix` (point): Hold parameters at these values
- `start` (point): Start from these values
- `starts` (whole number): Starting points to try [default: as many as keep finding new minima]
- `seed` (whole number, default 0): The seed of all random numbers
- `toy_starts` (whole number): Fit each toy from this many more starts [default: 0, or 16 with many minima]
- `shard` (text): Do only part I of N, for `merge`; count from 1 or from 0
- `output` (file): Keep the toys in this file as JSON lines, and resume from it
- `plot` (file): Draw the result to an .svg or .png file
- `poi` (axes, required): The parameter of interest; NAME=LOW:HIGH:NODES also gives the tested values
- `toys` (whole number): Toys at each tested value [default: the asymptotic formulas]
- `cl` (levels, default 0.95): The confidence level
- `null` (number, default 0): The parameter's value without a signal
""" limit

@doc raw"""
Measure how often Wilks and Neyman regions hold the true point; needs no DATA.

- `fix` (point): Hold parameters at these values
- `start` (point): Start from these values
- `starts` (whole number): Starting points to try [default: as many as keep finding new minima]
- `seed` (whole number, default 0): The seed of all random numbers
- `toy_starts` (whole number): Fit each toy from this many more starts [default: 0, or 16 with many minima]
- `shard` (text): Do only part I of N, for `merge`; count from 1 or from 0
- `output` (file): Keep the toys in this file as JSON lines, and resume from it
- `plot` (file): Draw the result to an .svg or .png file
- `at` (point): The true point; parameters that it does not name are at their starts, and profiled
- `over` (axes): Repeat the study along NAME=LOW:HIGH:NODES
- `poi` (axes): The parameters of the regions [default: those in `at` and `over`]
- `toys` (whole number, required): Datasets to test at each point; each kind of threshold gets as many again
- `cl` (levels): Confidence levels [default: 0.6827,0.95]
- `simulation` (table): Draw toys from these simulated events, which the model was not trained on
- `simulation_weight` (text): The column of the simulation that holds event weights
- `simulator` (callback): Draw toys with a function of your own
""" coverage

@doc raw"""
Give the result of a run from the files of its shards.

- `files` (file): What `neyman`, `limit` or `coverage` wrote with --output
- `plot` (file): Draw the result to an .svg or .png file
""" merge_shards

@doc raw"""
Draw from the Bayesian posterior with NUTS; `plot` draws a corner plot.

- `prior` (priors): A prior, such as 'a=normal(0,1)' [default: uniform over the range]
- `chains` (whole number): Chains to run [default: 4]
- `draws` (whole number): Draws to keep of each chain [default: 1000]
- `warmup` (whole number): Warm-up draws of each chain [default: 200]
- `target_acceptance` (number): The acceptance rate to aim at; raise it against divergences [default: 0.8]
- `max_tree_depth` (whole number): How often a trajectory may double [default: 10]
- `cl` (levels): Probabilities of the credible intervals and regions [default: 0.6827,0.95]
- `fix` (point): Hold parameters at these values
- `start` (point): Start from these values
- `starts` (whole number): Starting points to try [default: as many as keep finding new minima]
- `seed` (whole number, default 0): The seed of all random numbers
- `output` (file): Write the draws and the sampler's statistics to this table
- `region` (names): Report the credible regions of these two parameters
- `plot` (file): Draw the result to an .svg or .png file
- `trace_plot` (file): Draw the chains' traces to an .svg or .png file
- `show` (names): The parameters to plot [default: the first twelve]
- `predictive` (file): Write posterior predictive events to this table
- `datasets` (whole number, default 100): Predictive datasets to draw
- `predict` (text, the command has `--channel`): The channel to predict, where several have events
""" posterior

@doc raw"""
Show how each observable's histogram changes with the parameters.

- `reference` (point): The point that events are drawn at, and that the ratios are to
- `over` (axes, required): A parameter to scan; without a range it takes the simulated values, or five steps
- `simulation` (table): Simulated events, with columns for the parameters, to compare with
- `weight` (text): The simulation's column of event weights
- `show` (names, the command has `--observable`): Keep to this observable [default: all]
- `events` (whole number, default 100000): The number of events to draw
- `bins` (whole number, default 20): The number of bins
- `plot` (file): Draw the result to an .svg or .png file
- `double_ratio` (flag): Plot the model's ratios over the simulation's
- `seed` (whole number, default 0): The seed of all random numbers
""" ratio

@doc raw"""
Tell two points or two models apart by their log likelihood ratio; `plot` draws the ROC curve.

- `data` (table): Events whose log ratios are written, in a column `log_ratio`
- `at` (point): The numerator's point
- `against` (point): The denominator's point
- `against_model` (model): The model of the denominator [default: MODEL]
- `output` (file): The table to write; - is standard output
- `drop_outside` (flag): Drop and count events that are out of range; a column `row` then numbers the others from 0
- `numerator` (table, the command has `--samples`): Take the ROC curve on your own events of each side, in place of the models'
- `denominator` (table): The events of the other side
- `weight` (text): The samples' column of event weights
- `events` (whole number, default 100000): Events to draw from each side for the ROC curve
- `plot` (file): Draw the result to an .svg or .png file
- `seed` (whole number, default 0): The seed of all random numbers
""" classify

@doc raw"""
Write the weights that move your own events from one point to another.

- `data` (table, required): The events
- `from` (point): The point that they were simulated at
- `to` (point): The point to move them to
- `weight` (text): The column of the weights that they already have
- `rate` (flag): Also multiply by the ratio of the learned rates
- `output` (file): The table to write, with a column `weight`; - is standard output
- `drop_outside` (flag): Drop and count events that are out of range; a column `row` then numbers the others from 0
""" reweight

@doc raw"""
Judge a model on simulated events that it was not trained on.

- `simulation` (table, required): The simulated events, with columns for the parameters
- `at` (point): Parameter values that hold for every event, in place of columns
- `weight` (text): The simulation's column of event weights
- `report` (file): Write everything to one self-contained page
- `tolerance` (number): The relative deviation allowed in histograms; twice that for pairs [default: 0.05]
- `dataset_size` (number): How many events the model must fit with a bias below 0.3σ [default: 100]
- `strict` (flag): Exit with 1 if the model fails: its result is then not `valid`
- `seed` (whole number, default 0): The seed of the checks; a training keeps its file's
- `save_model` (file): Write a copy of the model that warns by this validation's dataset size
- `data` (table): Add the goodness of fit of these observed events, and an ensemble's model errors
- `toys` (whole number): Toys for the goodness of fit [default: 500]
- `training_file` (file, the command has `--training`): Add an interpolation check, which trains again from this file
- `leave_out` (text): The parameter value that it leaves out; by default the middle one
- `reference` (point): Add a ratio scan from this point
- `over` (axes): A parameter of the ratio scan
""" validate

@doc raw"""
Train again without one inner parameter value, and measure the bias there.

- `file` (file): The training file
- `toml` (text): The text of a training file
- `observable` (sections): An observable, after those of the file
  - `name` (text, required): Its column
  - `formula` (text): Its value, from particles or from other columns
  - `kind` (text): The values that it takes [one of: continuous, integer]
  - `range` (range): Its lowest and highest value
  - `depends_on` (names): What its density may depend on
  - `at_least` (text): An earlier observable that it is never below
  - `at_most` (text): An earlier observable that it is never above
  - `f` (number): The linear share of its projection
- `parameter` (sections): A parameter, after those of the file
  - `name` (text, required): Its column
  - `range` (range): Its lowest and highest value
  - `kinks` (numbers): Values at which the density has a kink
  - `square_root` (flag): Make the model quadratic in its square root
- `sample` (sections): Simulated events, beside those of the file
  - `file` (file): The events' file, or a pattern
  - `data` (table): The events, in place of a file
  - `at` (point): Parameter values that hold for every event, in place of columns
  - `weight` (text): The column of event weights
  - `rate` (number): The expected number of events at its point
  - `weights` (assignments): Columns of weights at points, as in w=a=1,b=2 or w.a=1
  - `coefficients` (names): The columns of the weights' coefficients, or their list
  - `coefficient_order` (names): The parameters that these were stored for
  - `only` (text): The parameter whose squared term alone gives these events
- `cut` (text): A formula that events must pass
- `particles` (assignments): Lists of PDG numbers, as in jet=1,2,21
- `luminosity` (number): For Les Houches files, in inverse femtobarns
- `projection` (settings): Keys of the file's [projection]
- `network` (settings): Keys of the file's [network]
- `training` (settings): Keys of the file's [training]
- `leave_out` (text, required): The parameter value to leave out; by default the middle one
- `report` (file): Write everything to one self-contained page
- `tolerance` (number): The relative deviation allowed in histograms; twice that for pairs [default: 0.05]
- `dataset_size` (number): How many events the model must fit with a bias below 0.3σ [default: 100]
- `strict` (flag): Exit with 1 if the model fails: its result is then not `valid`
- `seed` (whole number, default 0): The seed of the checks; a training keeps its file's
""" interpolation

@doc raw"""
Test how well the best fit describes each observable, with p-values from refitted toys.

- `toys` (whole number, default 500): The number of toys
- `fix` (point): Hold parameters at these values
- `start` (point): Start from these values
- `starts` (whole number): Starting points to try [default: as many as keep finding new minima]
- `seed` (whole number, default 0): The seed of all random numbers
- `plot` (file): Draw the result to an .svg or .png file
""" goodness
