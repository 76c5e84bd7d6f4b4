;;; test.el --- Run by `cargo xtask editors emacs'  -*- lexical-binding: t -*-

(require 'ert)
(require 'kenpali-mode)

(defun kenpali-test-open (name text)
  "Visit a new file NAME that holds TEXT, and wait for the server."
  (let ((file (expand-file-name name (make-temp-file "kenpali" t))))
    (write-region text nil file)
    (find-file file)
    ;; Eglot connects after a command, and batch mode has none.
    (run-hooks 'post-command-hook)
    (kenpali-test-expect "t" (lambda () (eglot-managed-p)))))

(defun kenpali-test-expect (wanted probe)
  "Wait until what PROBE returns, as text, contains WANTED."
  (let ((deadline (time-add nil 60)) seen)
    (while (and (not (string-search wanted (setq seen (format "%s" (funcall probe)))))
                (time-less-p nil deadline))
      (accept-process-output nil 0.1))
    (should (string-search wanted seen))))

(defun kenpali-test-problems ()
  (flymake-start)
  (mapcar #'flymake-diagnostic-text (flymake-diagnostics)))

(ert-deftest kenpali-diagnostics-in-each-language ()
  (pcase-dolist (`(,name ,text ,wanted)
                 '(("a.kpc" "[1] | lenght" "lenght")
                   ("a.ejson" "[absent] # a comment" "absent")
                   ("a.kp.json" "{\"type\": \"name\", \"name\": \"nowhere\"}" "nowhere")))
    (kenpali-test-open name text)
    (kenpali-test-expect wanted #'kenpali-test-problems)))

(ert-deftest kenpali-live-values ()
  (kenpali-test-open "a.kpc" "area = mul(6, 7);\narea | up\n")
  (kenpali-test-expect "42" (lambda ()
                              (jit-lock-refontify)
                              (jit-lock-fontify-now)
                              (accept-process-output nil 0.5)
                              (mapcar (lambda (overlay)
                                        (or (overlay-get overlay 'before-string)
                                            (overlay-get overlay 'after-string)))
                                      (overlays-in (point-min) (point-max))))))

(ert-deftest kenpali-definition-rename-and-format ()
  (kenpali-test-open "a.kpc" "// é😀\nside=3;\n[1,side|up]")
  (search-forward "1,s")
  (xref-find-definitions (xref-backend-identifier-at-point 'eglot))
  (should (looking-at-p "side=3"))
  (eglot-rename "edge")
  (eglot-format-buffer)
  (should (equal (buffer-string) "// é😀\nedge = 3;\n[1, edge | up]\n")))

(ert-deftest kenpali-strings-and-comments-are-coloured ()
  (kenpali-test-open "a.kpc" "[`a//b`, text/trim] // note")
  (font-lock-ensure)
  (pcase-dolist (`(,piece ,face)
                 '(("//b" font-lock-string-face) ("trim" nil) ("note" font-lock-comment-face)))
    (search-forward piece)
    (should (eq (get-text-property (1- (point)) 'face) face))))
