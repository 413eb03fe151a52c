using System.Collections.Immutable;
using Flint.Sql.Errors;
using Flint.Sql.Syntax;

namespace Flint.Streams.Indexes.Skipping.Strategies;

/// <summary>The strategies that a service knows: Flint's four, and those that its application adds.</summary>
internal sealed class SkippingStrategies(IEnumerable<ISkippingStrategy> added)
{
    private const string Invalid = "INVALID_STRATEGY";

    private readonly ISkippingStrategy[] _known =
        [new PartitionStrategy(), new ValueSetStrategy(), new MinMaxStrategy(), new BloomFilterStrategy(), .. added];

    public static FlintException Refusal(string message) => new(ErrorKind.Invalid, Invalid, message);

    public ISkippingStrategy Named(string name) => Find(name) ?? throw Refusal(Unknown(name));

    public ImmutableSortedDictionary<string, string> ParametersOf(SkippingColumnSyntax column)
    {
        var strategy = Find(column.Strategy) ?? throw new SqlException(Invalid, column.At, Unknown(column.Strategy));
        try
        {
            return strategy.ReadArguments(column.Arguments).ToImmutableSortedDictionary();
        }
        catch (ArgumentException unfit)
        {
            throw new SqlException(
                Invalid, column.At, $"{column.Strategy} on {column.Column} cannot take these arguments. {unfit.Message}");
        }
    }

    private ISkippingStrategy? Find(string name) =>
        Array.Find(_known, strategy => strategy.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    private string Unknown(string name) =>
        $"There is no strategy {name}. Use {string.Join(", ", _known.Select(strategy => strategy.Name))}.";
}
