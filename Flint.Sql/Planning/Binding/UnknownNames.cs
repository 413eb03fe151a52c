using Flint.Sql.Errors;
using Flint.Sql.Parsing;
using Flint.Sql.Runtime;
using Flint.Sql.Syntax;
using Flint.Sql.Types;

namespace Flint.Sql.Planning.Binding;

internal static class UnknownNames
{
    private const int MostChoices = 5;

    /// <summary>The error for an unknown column. It lists nested fields of that name, then the nearest spellings.</summary>
    public static SqlException Column(NameSyntax name, IEnumerable<Field> known)
    {
        var written = string.Join('.', name.Parts);
        var fields = known.ToList();
        var nested = fields.SelectMany(field => PathsTo(name.Parts[^1], SqlText.Identifier(field.Name), field.Value.Type));
        var alike = fields.Select(field => field.Name)
            .OrderBy(choice => Math.Min(Distance(choice, written), Distance(choice, name.Parts[^1])))
            .Select(SqlText.Identifier);
        var nearest = nested.Concat(alike).Distinct().Take(MostChoices).ToList();
        var remedy = nearest.Count == 0
            ? "No column is in scope here; text needs quotes."
            : $"The nearest here: {string.Join(", ", nearest)}.";
        return new SqlException("UNRESOLVED_COLUMN", name.At, $"There is no column '{written}'. {remedy}");
    }

    private static IEnumerable<string> PathsTo(string wanted, string path, SqlType type)
    {
        foreach (var field in (type as StructType)?.Fields ?? [])
        {
            var inner = $"{path}.{SqlText.Identifier(field.Name)}";
            var isWanted = field.Name.Equals(wanted, StringComparison.OrdinalIgnoreCase);
            foreach (var found in isWanted ? [inner] : PathsTo(wanted, inner, field.Type))
            {
                yield return found;
            }
        }
    }

    private static int Distance(string left, string right) =>
        EditDistance.Between<char>(left.ToLowerInvariant(), right.ToLowerInvariant());
}
