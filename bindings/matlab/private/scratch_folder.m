function [folder, cleanup] = scratch_folder()
% A new folder, which lasts as long as CLEANUP does.
    folder = tempname();
    mkdir(folder);
    cleanup = onCleanup(@() remove_folder(folder));
end

function remove_folder(folder)
% Octave asks before it removes a folder with files in it.
    if exist('OCTAVE_VERSION', 'builtin')
        confirm_recursive_rmdir(false, 'local');
    end
    rmdir(folder, 's');
end
