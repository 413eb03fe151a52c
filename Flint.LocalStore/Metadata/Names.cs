using System.Buffers;
using System.Text;

namespace Flint.LocalStore.Metadata;

/// <summary>What an index or an alias may be called.</summary>
internal static class Names
{
    private const int MaxBytes = 255;
    private const string ForbiddenCharacters = " \"*\\<|,>/?#:";
    private static readonly SearchValues<char> Forbidden = SearchValues.Create(ForbiddenCharacters);

    public static void CheckIndex(string name)
    {
        if ((Fault(name) ?? (name.Any(char.IsUpper) ? "must be lowercase" : null)) is { } fault)
        {
            throw InvalidIndex(name, fault);
        }
    }

    public static void CheckAlias(string name)
    {
        if (Fault(name) is { } fault)
        {
            throw InvalidAlias(name, fault);
        }
    }

    public static StoreException InvalidIndex(string name, string fault) =>
        new(400, "invalid_index_name_exception", $"Invalid index name [{name}], {fault}");

    public static StoreException InvalidAlias(string name, string fault) =>
        new(400, "invalid_alias_name_exception", $"Invalid alias name [{name}], {fault}");

    private static string? Fault(string name) => name switch
    {
        "" => "must not be empty",
        "." or ".." => "must not be '.' or '..'",
        ['_' or '-' or '+', ..] => "must not start with '_', '-', or '+'",
        _ when name.AsSpan().ContainsAny(Forbidden) => $"must not contain any of the characters [{ForbiddenCharacters}]",
        _ when Encoding.UTF8.GetByteCount(name) > MaxBytes => $"index name is too long, the limit is {MaxBytes} bytes",
        _ => null,
    };
}
