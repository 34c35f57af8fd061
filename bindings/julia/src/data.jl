"A table of `events`, which has one event in each column."
function Table(names::AbstractVector, events::AbstractMatrix)
    columns, rows = size(events)
    length(names) == columns || throw(DimensionMismatch("each row of `events` needs a name"))
    return make(out -> densfit_table_new(strings(names), doubles(events), rows, columns, out), Table)
end

function Table(path::AbstractString; columns = String[])
    return make(out -> densfit_table_read(path, strings(columns), length(columns), out), Table)
end

toy_events(; keywords...) = make(out -> densfit_table_from_toy_model(options(keywords), out), Table)
save(table::Table, path) = check(densfit_table_write(table, path))

"The numbers of columns and of events."
function Base.size(table::Table)
    rows = Ref{Csize_t}()
    columns = output(out -> densfit_table_size(table, rows, out), Csize_t)
    return Int(columns), Int(rows[])
end

function Base.keys(table::Table)
    return [text_output(out -> densfit_table_name(table, i - 1, out)) for i in 1:size(table)[1]]
end

function Base.getindex(table::Table, name::AbstractString)
    column = Vector{Float64}(undef, size(table)[2])
    check(densfit_table_values(table, strings([name]), column, length(column), 1))
    return column
end

# Positions inside a path count from 0, as in the command's JSON.
json(result::Result) = text_output(out -> densfit_result_json(result, out))
text(result::Result, path) = text_output(out -> densfit_result_text(result, path, out))
number(result::Result, path) = output(out -> densfit_result_number(result, path, out), Cdouble)
entries(result::Result, path) = Int(output(out -> densfit_result_length(result, path, out), Csize_t))
valid(result::Result) = number(result, "valid") == 1
warnings(result::Result) = [text(result, "warnings.$(i - 1)") for i in 1:entries(result, "warnings")]
table(result::Result, name = "draws") = make(out -> densfit_result_table(result, name, out), Table)
save(result::Result, name, path) = check(densfit_result_save(result, name, path))

"Every number at or below a path."
function numbers(result::Result, path)
    count = output(out -> densfit_result_numbers(result, path, C_NULL, 0, out), Csize_t)
    values = Vector{Float64}(undef, count)
    output(out -> densfit_result_numbers(result, path, values, count, out), Csize_t)
    return values
end

function Base.keys(result::Result, path = "")
    key(index) = text_output(out -> densfit_result_key(result, path, index - 1, out))
    return [key(index) for index in 1:entries(result, path)]
end

function Base.show(io::IO, ::MIME"text/plain", result::Result)
    print(io, text_output(out -> densfit_result_summary(result, out)))
    foreach(warning -> print(io, "\nwarning: ", warning), warnings(result))
end

Model(path::AbstractString) = make(out -> densfit_model_load(path, out), Model)
train(; keywords...) = make(out -> densfit_model_train(options(keywords), out), Model)
save(model::Model, path) = check(densfit_model_save(model, path))
interpolation(; keywords...) = make(out -> densfit_interpolation(options(keywords), out), Result)

"A quadratic model without its squared and mixed terms."
linear(model::Model) = make(out -> densfit_model_linear(model, out), Model)

"Runs any of the functions that take a handle and options."
function calculate(calculation, source, keywords)
    return make(out -> calculation(source, options(keywords), out), Result)
end

info(model::Model; keywords...) = calculate(densfit_model_info, model, keywords)
ratio(model::Model; keywords...) = calculate(densfit_ratio, model, keywords)
classify(model::Model; keywords...) = calculate(densfit_classify, model, keywords)
reweight(model::Model; keywords...) = calculate(densfit_reweight, model, keywords)
scores(model::Model; keywords...) = calculate("scores", model; keywords...)
validate(model::Model; keywords...) = calculate(densfit_validate, model, keywords)

"The log density of each column of `events`."
function log_density(model::Model, point, events::AbstractMatrix; keywords...)
    (columns, rows), at, given = size(events), doubles(point), options(keywords)
    logs = Vector{Float64}(undef, rows)
    check(densfit_model_log_density(model, at, length(at), doubles(events), rows, columns, given, logs))
    return logs
end

"Draws `count` events, one in each column."
function sample(model::Model, point, count::Integer; keywords...)
    columns, at = Ref{Csize_t}(), doubles(point)
    output(out -> densfit_model_size(model, columns, out), Csize_t)
    events = Matrix{Float64}(undef, columns[], count)
    check(densfit_model_sample(model, at, length(at), options(keywords), events, count, columns[]))
    return events
end

function rate(model::Model, point)
    return output(out -> densfit_model_rate(model, doubles(point), length(point), out), Cdouble)
end

function probability(model::Model, point, lower, upper)
    at = doubles(point)
    return output(out -> densfit_model_probability(model, at, length(at), lower, upper, out), Cdouble)
end
