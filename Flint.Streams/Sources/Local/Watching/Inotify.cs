using System.Runtime.InteropServices;
using System.Text;

namespace Flint.Streams.Sources.Local.Watching;

/// <summary>
/// One inotify instance and one thread for any number of folders. <see cref="FileSystemWatcher"/> takes one of each for every
/// table, and cannot say whether all events up to now have been delivered.
/// </summary>
internal sealed class Inotify : IDisposable
{
    private const int NonBlocking = 0x800;
    private const int CloseOnExec = 0x80000;
    private const short Readable = 1;
    private const int HeaderBytes = 16;
    private const int LongestEvent = HeaderBytes + 1024;

    private const Events OfAnEntry =
        Events.Modified | Events.Attributes | Events.MovedFrom | Events.MovedTo | Events.Created | Events.Deleted;

    private readonly Lock _gate = new();
    private readonly Dictionary<int, List<Action<string?>>> _listeners = [];
    private readonly byte[] _buffer = new byte[32 * 1024];
    private readonly int _instance;
    private readonly int _stop;
    private bool _disposed;

    private Inotify(int instance, int stop)
    {
        _instance = instance;
        _stop = stop;
        new Thread(DeliverUntilDisposed) { IsBackground = true, Name = "Folder watcher" }.UnsafeStart();
    }

    [Flags]
    private enum Events : uint
    {
        Modified = 0x2,
        Attributes = 0x4,
        MovedFrom = 0x40,
        MovedTo = 0x80,
        Created = 0x100,
        Deleted = 0x200,
        FolderDeleted = 0x400,
        FolderMoved = 0x800,
        Overflow = 0x4000,
        OnlyFolders = 0x1000000,
        NotOfDeletedFiles = 0x4000000,
    }

    /// <summary>Null if the user has no instance left.</summary>
    public static Inotify? TryStart()
    {
        var instance = NewInstance(NonBlocking | CloseOnExec);
        if (instance < 0)
        {
            return null;
        }

        var stop = NewCounter(0, CloseOnExec);
        if (stop < 0)
        {
            _ = Close(instance);
            return null;
        }

        return new(instance, stop);
    }

    /// <summary>Gives a number that stays with the folder itself, whatever its path, or null if it cannot be watched.</summary>
    /// <param name="listener">Hears the name of each entry that changes, and null if anything may have. It must not wait.</param>
    public int? Add(string folder, Action<string?> listener)
    {
        const Events Wanted =
            OfAnEntry | Events.FolderDeleted | Events.FolderMoved | Events.OnlyFolders | Events.NotOfDeletedFiles;
        lock (_gate)
        {
            var watch = _disposed ? -1 : AddWatch(_instance, Encoding.UTF8.GetBytes(folder + '\0'), Wanted);
            if (watch < 0)
            {
                return null;
            }

            (CollectionsMarshal.GetValueRefOrAddDefault(_listeners, watch, out _) ??= []).Add(listener);
            return watch;
        }
    }

    public void Remove(int watch, Action<string?> listener)
    {
        lock (_gate)
        {
            if (_listeners.TryGetValue(watch, out var listeners) && listeners.Remove(listener) && listeners.Count == 0)
            {
                _listeners.Remove(watch);
                _ = RemoveWatch(_instance, watch);
            }
        }
    }

    /// <summary>Returns once the listeners have heard of every change that was made before the call.</summary>
    public void Deliver()
    {
        lock (_gate)
        {
            var mayHaveMore = !_disposed;
            while (mayHaveMore)
            {
                var length = (int)Read(_instance, _buffer, (nuint)_buffer.Length);
                for (var at = 0; at < length;)
                {
                    var header = MemoryMarshal.Read<EventHeader>(_buffer.AsSpan(at));
                    Announce(header, _buffer.AsSpan(at + HeaderBytes, header.NameLength).TrimEnd((byte)0));
                    at += HeaderBytes + header.NameLength;
                }

                mayHaveMore = length > _buffer.Length - LongestEvent;
            }
        }
    }

    public void Dispose()
    {
        lock (_gate)
        {
            if (!_disposed)
            {
                _disposed = true;
                _listeners.Clear();
                _ = AddToCounter(_stop, 1);
            }
        }
    }

    private void DeliverUntilDisposed()
    {
        PollRequest[] requests = [new(_instance, Readable, 0), new(_stop, Readable, 0)];
        while (true)
        {
            _ = Poll(requests, (nuint)requests.Length, Timeout.Infinite);
            lock (_gate)
            {
                if (_disposed)
                {
                    break;
                }

                Deliver();
            }
        }

        _ = Close(_instance);
        _ = Close(_stop);
    }

    private void Announce(EventHeader header, ReadOnlySpan<byte> name)
    {
        // A folder's own times and permissions, which copying tools set with every run.
        if (name.IsEmpty && header.Events.HasFlag(Events.Attributes))
        {
            return;
        }

        var listeners = header.Events.HasFlag(Events.Overflow)
            ? _listeners.Values.SelectMany(ofOneFolder => ofOneFolder)
            : _listeners.GetValueOrDefault(header.Watch) ?? [];
        var entry = name.IsEmpty ? null : Encoding.UTF8.GetString(name);
        foreach (var listener in listeners)
        {
            listener(entry);
        }
    }

    [DllImport("libc", EntryPoint = "inotify_init1")]
    private static extern int NewInstance(int flags);

    [DllImport("libc", EntryPoint = "inotify_add_watch")]
    private static extern int AddWatch(int instance, byte[] path, Events events);

    [DllImport("libc", EntryPoint = "inotify_rm_watch")]
    private static extern int RemoveWatch(int instance, int watch);

    [DllImport("libc", EntryPoint = "eventfd")]
    private static extern int NewCounter(uint initial, int flags);

    [DllImport("libc", EntryPoint = "eventfd_write")]
    private static extern int AddToCounter(int counter, ulong value);

    [DllImport("libc", EntryPoint = "poll")]
    private static extern int Poll([In, Out] PollRequest[] requests, nuint count, int milliseconds);

    [DllImport("libc", EntryPoint = "read")]
    private static extern nint Read(int descriptor, [Out] byte[] into, nuint count);

    [DllImport("libc", EntryPoint = "close")]
    private static extern int Close(int descriptor);

    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct EventHeader(int Watch, Events Events, uint Cookie, int NameLength);

    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct PollRequest(int Descriptor, short Wanted, short Found);
}
