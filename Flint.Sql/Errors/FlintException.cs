namespace Flint.Sql.Errors;

public enum ErrorKind
{
    /// <summary>The statement, its options or its data are wrong.</summary>
    Invalid,
    NotFound,

    /// <summary>The name is taken, or the object's state does not allow the operation.</summary>
    Conflict,
    Forbidden,

    /// <summary>A passing fault: the same operation may succeed later. Background jobs wait these out.</summary>
    Unavailable,

    /// <summary>A lasting fault that is not the caller's mistake.</summary>
    Failed,
}

/// <summary>An error meant for users: the code is stable, and the message names the cause and the remedy.</summary>
public class FlintException(ErrorKind kind, string code, string message, Exception? cause = null) : Exception(message, cause)
{
    public ErrorKind Kind { get; } = kind;

    public string Code { get; } = code;
}
