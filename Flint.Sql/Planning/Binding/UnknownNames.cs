using Flint.Sql.Errors;
using Flint.Sql.Parsing;
using Flint.Sql.Runtime;
using Flint.Sql.Syntax;

namespace Flint.Sql.Planning.Binding;

internal static class UnknownNames
{
    private const int MostChoices = 5;

    /// <summary>The error for a column that is not in scope. It lists those whose spelling is nearest.</summary>
    public static SqlException Column(NameSyntax name, IEnumerable<Field> known)
    {
        var written = string.Join('.', name.Parts);
        var nearest = known.Select(field => field.Name).Distinct()
            .OrderBy(choice => Math.Min(Distance(choice, written), Distance(choice, name.Parts[^1])))
            .Take(MostChoices)
            .Select(SqlText.Identifier)
            .ToList();
        var remedy = nearest.Count == 0
            ? "No column is in scope here; text needs quotes."
            : $"The nearest here: {string.Join(", ", nearest)}.";
        return new SqlException("UNRESOLVED_COLUMN", name.At, $"There is no column '{written}'. {remedy}");
    }

    private static int Distance(string left, string right) =>
        EditDistance.Between<char>(left.ToLowerInvariant(), right.ToLowerInvariant());
}
