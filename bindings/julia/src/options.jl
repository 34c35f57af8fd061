"A prior of your own. `log_density(values)` returns its logarithm and that one's gradient."
struct Prior
    parameters::Vector{String}
    log_density::Any
end

"`simulate(point, seed, count)` returns a matrix with one event of `columns` in each column."
struct Simulator
    label::String
    columns::Vector{String}
    simulate::Any
end

"The address of a function for the library, which stays valid as long as `owner`."
function keep(owner::Handle, callback)
    box = Ref{Any}(callback)
    push!(owner.kept, box)
    return pointer_from_objref(box)
end

# No callback is declared thread-safe, so each runs in the task that waits for its exception.
function guarded(body, user_data)
    try
        callback = unsafe_pointer_to_objref(user_data)[]
        return body(callback) === false ? DENSFIT_CALLBACK_STOP : DENSFIT_CALLBACK_OK
    catch exception
        task_local_storage(:densfit_exception, exception)
        return DENSFIT_CALLBACK_STOP
    end
end

function on_progress(user_data, stage, done, total)::Int32
    return guarded(callback -> callback(unsafe_string(stage), done, total), user_data)
end

function on_function(user_data, point, count, value, gradient)::Int32
    return guarded(user_data) do callback
        found, slopes = callback(copy(unsafe_wrap(Array, point, Int(count))))
        length(slopes) == count || throw(DimensionMismatch("the gradient needs $count entries"))
        unsafe_store!(value, found)
        copyto!(unsafe_wrap(Array, gradient, Int(count)), slopes)
    end
end

function on_simulator(user_data, point, count, seed, events, rows, columns)::Int32
    return guarded(user_data) do callback
        shape = (Int(columns), Int(rows))
        drawn = callback(copy(unsafe_wrap(Array, point, Int(count))), seed, Int(rows))
        size(drawn) == shape || throw(DimensionMismatch("the events need the size $shape"))
        copyto!(unsafe_wrap(Array, events, shape), drawn)
    end
end

function options(keywords)
    made = make(address -> densfit_options_new(address), Options)
    for (name, value) in pairs(keywords)
        set!(made, string(name), value)
    end
    return made
end

set!(handle, name, value::Nothing) = nothing
set!(handle, name, value::AbstractString) = check(densfit_options_set_text(handle, name, value))
set!(handle, name, value::Symbol) = set!(handle, name, string(value))
# As text, which keeps every digit of a seed.
set!(handle, name, value::Integer) = set!(handle, name, string(value))
set!(handle, name, value::Real) = check(densfit_options_set_number(handle, name, value))
set!(handle, name, value::Table) = check(densfit_options_set_table(handle, name, value))
set!(handle, name, value::Model) = check(densfit_options_set_model(handle, name, value))

function set!(handle, name, value::Union{AbstractDict,NamedTuple})
    name in SECTIONS && return check(densfit_options_add_section(handle, name, options(value)))
    # An empty point still counts: `asimov = (;)` asks for the expected data.
    isempty(value) && !(name in SETTINGS) && return set!(handle, name, "")
    for (key, entry) in pairs(value)
        set!(handle, "$name.$key", entry)
    end
end

function set!(handle, name, values::Union{AbstractVector,Tuple})
    if !(name in SECTIONS) && all(value -> value isa Real, values)
        reals = Float64[value for value in values]
        return check(densfit_options_set_numbers(handle, name, reals, length(reals)))
    end
    # A key of a training file's table takes a list as TOML writes it.
    if occursin('.', name) && first(split(name, '.')) in SETTINGS
        return set!(handle, name, "[" * join(repr.(string.(values)), ",") * "]")
    end
    if length(values) > 1 && !(name in SECTIONS || name in LISTS)
        throw(ArgumentError("option `$name` takes no list such as $values"))
    end
    foreach(value -> set!(handle, name, value), values)
end

function set!(handle, name, progress::Function)
    name == "progress" || throw(ArgumentError("option `$name` takes no function"))
    callback = @densfit_progress_callback(on_progress)
    check(densfit_options_set_progress(handle, callback, keep(handle, progress)))
end

function set!(handle, name, prior::Prior)
    names, data = prior.parameters, keep(handle, prior.log_density)
    callback = @densfit_function_callback(on_function)
    check(densfit_options_add_prior(handle, names, length(names), callback, data, 0))
end

function set!(handle, name, simulator::Simulator)
    label, names, data = simulator.label, simulator.columns, keep(handle, simulator.simulate)
    callback = @densfit_simulator_callback(on_simulator)
    check(densfit_options_set_simulator(handle, label, names, length(names), callback, data, 0))
end
